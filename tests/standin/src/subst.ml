(* Triangular substitutions. A variable that no other branch can see holds its value itself. *)
module Vars = Term.Vars

type t = Term.t Vars.t
type binding = Term.var * Term.t

let empty : t = Vars.empty
let find (v : Term.var) s = if Option.is_some v.value then v.value else Vars.find_opt v s

let rec walk s t =
  match Term.view t with
  | Var v -> Option.fold (find v s) ~none:t ~some:(walk s)
  | Node | Atom -> t

let rec apply s =
  Term.map_vars (fun v ->
    match find v s with
    | Some t -> apply s t
    | None -> Obj.repr v)

let rec occurs s index t =
  let t = walk s t in
  match Term.view t with
  | Var v -> v.index = index
  | Atom -> false
  | Node -> List.exists (occurs s index) (Term.children t)

exception Clash

let extend scope (s, added) (v : Term.var) t =
  if Runconf.do_occurs_check () && occurs s v.index t then raise Clash;
  let in_place = scope = Some v.scope in
  if in_place then v.value <- Some t;
  (if in_place then s else Vars.add v t s), (v, t) :: added

let rec solve scope ((s, _) as so_far) a b =
  let a = walk s a and b = walk s b in
  match Term.view a, Term.view b with
  | Var v, _ when v.index = Term.wildcard_index -> so_far
  | _, Var v when v.index = Term.wildcard_index -> so_far
  | Var v, Var w when v.index = w.index -> so_far
  (* The older variable is bound, which decides where an answer shows [x =/= y]. *)
  | Var v, Var w when v.index > w.index -> extend scope so_far w a
  | Var v, _ -> extend scope so_far v b
  | _, Var w -> extend scope so_far w a
  | Atom, Atom when a = b -> so_far
  | Node, Node when Obj.tag a = Obj.tag b && Obj.size a = Obj.size b ->
    List.fold_left2 (solve scope) so_far (Term.children a) (Term.children b)
  | _ -> raise Clash

(* The substitution that makes every pair equal, and the bindings that it took. Without a [scope],
   no variable is changed. *)
let unify ?scope s pairs : (t * binding list) option =
  try Some (List.fold_left (fun so_far (a, b) -> solve scope so_far a b) (s, []) pairs) with
  | Clash -> None
