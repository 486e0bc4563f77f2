(* Prints the nanoseconds of each of [Searches.all]: the best of several alternating rounds. *)
open OCanren

let search (n, goal) = ignore (Stream.take ~n (run q (fun _ -> goal ()) ignore))

let time query =
  let start = Sys.time () in
  let rec repeat count =
    for _ = 1 to count do
      search query
    done;
    let elapsed = Sys.time () -. start in
    if elapsed < 0.001 then repeat (2 * count) else elapsed /. float ((2 * count) - 1)
  in
  repeat 1

let () =
  let queries = Array.of_list Searches.all in
  let best = Array.map time queries in
  for _ = 1 to 8 do
    Array.iteri (fun i query -> best.(i) <- min best.(i) (time query)) queries
  done;
  Array.iter (fun seconds -> Printf.printf "%.0f\n" (seconds *. 1e9)) best
