(* States and terms for the tests. *)

let repeat count test = for _ = 1 to count do test () done

(* The state that OCanren gives a new query. *)
let query () : Host.state =
  let seen = ref None in
  let goal _ state = seen := Some state; Host.Nil in
  ignore (OCanren.run OCanren.q (Obj.magic goal) ignore);
  Option.get !seen

let start () = Handover.enter (query ())
let fresh s = State.variable s (State.reserve s 1)
let index x = (Host.variable_of x).index
let key i = Host.key Host.blank.env i
let int = Raw.int
let number (t : Raw.t) : int = assert (Raw.is_int t); Raw.to_value t
let wrap a = Raw.node1 (Raw.head_of 1 1) a
let pair a b = Raw.node2 (Raw.head_of 0 2) a b
let holds s = not (State.is_failed s)

(* Unifications and disequalities that may follow a failure. *)
let same a b s = if holds s then Constraints.unify s a b else s
let apart a b s = if holds s then Constraints.diseq s a b else s

let items tree = List.rev (Tree.fold (fun key x lower -> (key, x) :: lower) tree [])
