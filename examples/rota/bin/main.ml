(* Counts the rotas for the team in a file, and prints the first few. *)

let () =
  let file = open_in_bin (if Array.length Sys.argv > 1 then Sys.argv.(1) else "team.txt") in
  let team = Rota.Team.of_string (really_input_string file (in_channel_length file)) in
  let rotas = Rota.Solve.rotas team in
  Printf.printf "%d rotas\n" (List.length rotas);
  List.iteri (fun index it -> if index < 3 then print_endline (String.concat " " it)) rotas
