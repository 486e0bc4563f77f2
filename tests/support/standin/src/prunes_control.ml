(* Lets unifications skip the checks of [structural]. Disequalities never skip them. *)
let skipping = ref false
let in_a_row = ref 10
let limit = ref 11
let total = ref 0

let reset () =
  in_a_row := 0;
  total := 0

let enable_skips ~on = skipping := on

let set_max_skips n =
  assert (n > 0);
  limit := n;
  reset ()

let incr () = if !skipping then List.iter incr [ in_a_row; total ]
let is_exceeded () = (not !skipping) || !in_a_row >= !limit
let skipped_prunes () = !total

(* Counts one successful unification, and says whether it has to run the checks. *)
let is_due () =
  let due = is_exceeded () in
  if due then in_a_row := 0 else incr ();
  due
