(* The tests put [gate] around every way into native code. Without it they could not tell that code
   from the OCanren version, which answers the same. *)
open OCanren

let entered = ref 0
let fell_back = ref 0

let gate enter fair args given (otherwise : unit -> goal) : goal =
  let goal : goal = enter fair args given (fun () -> incr fell_back; otherwise ()) in
  Obj.magic (fun (state : State.t) -> incr entered; Obj.magic goal state)

(* The result of [f], and what ran it. *)
let watch f =
  let entered_before = !entered and fell_before = !fell_back in
  let result = f () in
  let entered = !entered - entered_before and fell = !fell_back - fell_before in
  result, if entered = 0 then "plain" else if fell = 0 then "native" else "fallback"
