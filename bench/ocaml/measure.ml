(* What a driver declares its queries with, and the command line that the harness talks to:

     list                 one line for each query: label, N (0 for all answers), group, slow
     answers LABEL        its answers, one on a line
     accept LABEL FILE    yes, no or undecided for each answer in FILE
     serve LABEL          for each line of input, which holds a least time in seconds, the CPU
                          seconds and words of one search *)
open OCanren

type query =
  { label : string
  ; n : int option
  ; group : string
  ; slow : bool
  ; goal : Obj.t ilogic -> goal
  }

let queries = ref []

(* The groups are described in docs/benchmarks.md. *)
let group_name = function
  | `Application -> "application"
  | `Paper -> "paper"
  | `Known -> "known"
  | `Search -> "search"
  | `Forward -> "forward"
  | `Boundary -> "boundary"
  | `Directions -> "directions"
  | `Other -> "other"

let declare label n group slow (goal : _ ilogic -> goal) =
  queries := { label; n; group = group_name group; slow; goal = Obj.magic goal } :: !queries

(* A query that ends. *)
let all ?(group = `Other) label goal = declare label None group false goal

(* The first [n] answers. [slow]: an original takes many seconds. *)
let first ?(group = `Other) ?(slow = false) label n goal = declare label (Some n) group slow goal

(* Goals of several unknowns, as goals of one. *)
let two goal q = Fresh.two (fun a b -> q === Std.pair a b &&& goal a b)
let three goal = two (fun a -> two (goal a))

(* The occurs check visits each node of the answer, so all of it has to be there. *)
let walk answer = call_fresh (fun other -> other === Std.some answer)

(* [run] reifies the query's variable, so the answer goes to another one. *)
let search ?n goal =
  let query _ = call_fresh (fun answer -> goal answer &&& walk answer) in
  List.length (Stream.take ?n (run q query ignore))

let allocated () = Gc.allocated_bytes () /. float (Sys.word_size / 8)

(* Repeats the search for at least [seconds]. *)
let time { n; goal; _ } seconds =
  Gc.full_major ();
  let before = allocated () and start = Sys.time () in
  (* Batches grow, so that reading the clock does not count against a short search. *)
  let rec repeat searches =
    let batch = 1 + (searches / 2) in
    for _ = 1 to batch do
      ignore (search ?n goal)
    done;
    let elapsed = Sys.time () -. start and searches = searches + batch in
    if elapsed < seconds then repeat searches else elapsed, float searches
  in
  let elapsed, searches = repeat 0 in
  Printf.printf "%.9e %.0f\n%!" (elapsed /. searches) ((allocated () -. before) /. searches)

let serve query =
  (* A compaction would land in some measurements and not in others. *)
  Gc.set { (Gc.get ()) with max_overhead = 1_000_000 };
  try
    while true do
      time query (read_float ())
    done
  with
  | End_of_file -> ()

(* Reads what [Answers.show] prints, less constraints. Each variable becomes a constant that no
   program mentions, so only an answer at least as general can match. *)
let rec read input : Obj.t =
  let peek () = Scanf.bscanf input " %0c" Fun.id in
  match peek () with
  | '#' -> Scanf.bscanf input "#%d" Obj.repr
  | '"' -> Scanf.bscanf input "%S" Obj.repr
  | '_' -> Scanf.bscanf input "_%d" (fun index -> Obj.repr (min_int + index))
  | _ ->
    let tag = Scanf.bscanf input "<%d>(" Fun.id in
    let rec fields seen =
      if peek () = ')' then Scanf.bscanf input ")" (List.rev seen) else fields (read input :: seen)
    in
    let fields = fields [] in
    let block = Obj.new_block tag (List.length fields) in
    List.iteri (Obj.set_field block) fields;
    block

exception Out_of_time

let within seconds f =
  let arm it_value = ignore (Unix.setitimer ITIMER_VIRTUAL { it_interval = 0.; it_value }) in
  Sys.set_signal Sys.sigvtalrm (Signal_handle (fun _ -> raise Out_of_time));
  try
    arm seconds;
    let result = f () in
    arm 0.;
    Some result
  with
  | Out_of_time -> None

let accept { goal; _ } file =
  let input = Scanf.Scanning.open_in file in
  while not (Scanf.Scanning.end_of_input input) do
    let answer = Obj.obj (read input) in
    Scanf.bscanf input " " ();
    print_endline
      (match within 0.5 (fun () -> search ~n:1 (fun _ -> goal answer)) with
       | Some 0 -> "no"
       | Some _ -> "yes"
       | None -> "undecided")
  done

let describe { label; n; group; slow; _ } =
  Printf.printf "%s\t%d\t%s\t%b\n" label (Option.value n ~default:0) group slow

let find label = List.find (fun query -> query.label = label) !queries

let main () =
  match List.tl (Array.to_list Sys.argv) with
  | [ "list" ] -> List.iter describe (List.rev !queries)
  | [ "answers"; label ] ->
    let { n; goal; _ } = find label in
    List.iter (Printf.printf "%s\n") (Answers.take ?n goal)
  | [ "accept"; label; file ] -> accept (find label) file
  | [ "serve"; label ] -> serve (find label)
  | _ -> failwith "expected list, answers, accept or serve"
