(* What a driver declares its queries with, and the command line that the harness talks to:

     list                one line for each query: label, N (0 for all answers), group, slow
     answers LABEL       its answers, one on a line
     accept LABEL FILE   yes, no or undecided for each answer in FILE
     time LABEL MIN LONG CPU seconds and words allocated for one search *)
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
  | `Paper -> "paper"
  | `Known -> "known"
  | `Search -> "search"
  | `Forward -> "forward"
  | `Boundary -> "boundary"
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

(* [run] reifies the query's variable, so the answer goes to another one and is never read. *)
let search ?n goal = List.length (Stream.take ?n (run q (fun _ -> call_fresh goal) ignore))

(* Repeats the search for at least [seconds]. One that takes over [long] is run only once. *)
let time { n; goal; _ } ~seconds ~long =
  (* A compaction would land in some measurements and not in others. *)
  Gc.set { (Gc.get ()) with max_overhead = 1_000_000 };
  (* The first search grows the heap to the size that the query needs. *)
  let start = Sys.time () in
  let before = Gc.allocated_bytes () in
  ignore (search ?n goal);
  let words = (Gc.allocated_bytes () -. before) /. float (Sys.word_size / 8) in
  let cold = Sys.time () -. start in
  Gc.full_major ();
  let start = Sys.time () in
  (* Batches grow, so that reading the clock does not count against a short search. *)
  let rec repeat searches =
    let batch = 1 + (searches / 4) in
    for _ = 1 to batch do
      ignore (search ?n goal)
    done;
    let elapsed = Sys.time () -. start in
    if elapsed < seconds then repeat (searches + batch) else elapsed /. float (searches + batch)
  in
  Printf.printf "%.9e %.0f\n" (if cold > long then cold else repeat 0) words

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

let main () =
  let find label = List.find (fun query -> query.label = label) !queries in
  match List.tl (Array.to_list Sys.argv) with
  | [ "list" ] -> List.iter describe (List.rev !queries)
  | [ "answers"; label ] ->
    let { n; goal; _ } = find label in
    List.iter (Printf.printf "%s\n") (Answers.take ?n goal)
  | [ "accept"; label; file ] -> accept (find label) file
  | [ "time"; label; seconds; long ] ->
    time (find label) ~seconds:(float_of_string seconds) ~long:(float_of_string long)
  | _ -> failwith "expected list, answers, accept or time"
