(* The newest binding is the one that tells an answer from the next, so [shared] is without it. *)
type t =
  { settled : Bindings.t
  ; known : Bindings.recent
  ; shared : Raw.t Tree.t
  }

let start = { settled = Bindings.of_tree Tree.empty; known = Bindings.No_more; shared = Tree.empty }

(* The most bindings that are added one by one to the shared map. *)
let near = 4

let rec is_near count known recent =
  recent == known
  || match recent with
     | Bindings.Recent (_, _, older) -> count > 0 && is_near (count - 1) known older
     | Bindings.No_more -> false

let rec tree t env = function
  | Bindings.Recent (index, x, older) as recent when recent != t.known ->
    Tree.add (Host.key env index) x (tree t env older)
  | _ -> t.shared

let advance t env recent settled =
  let known = match recent with Bindings.Recent (_, _, older) -> older | none -> none in
  if settled != t.settled || not (is_near near t.known known)
  then { settled; known; shared = Bindings.to_tree env known settled }
  else if known == t.known then t
  else { settled; known; shared = tree t env known }
