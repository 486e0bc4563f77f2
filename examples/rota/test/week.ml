open Rota

let team = Team.of_string {|
  Ada 2 .x.....
  Bo  2 x...x..
  Cy  2 ..x...x
  Di  1 ...xx.x
|}

let print title rotas =
  Printf.printf "%s: %d\n" title (List.length rotas);
  List.iter (fun it -> Printf.printf "  %s\n" (String.concat " " it)) rotas

let () =
  let rotas = Solve.rotas team in
  print "rotas" rotas;
  print "trades" (Solve.trades team [ "Ada"; "Cy"; "Di"; "Bo"; "Ada"; "Cy"; "Bo" ])
