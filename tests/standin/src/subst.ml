(* Triangular substitutions, keyed by the index of a variable. *)
module Index = Map.Make (Int)

type t = Term.t Index.t
type binding = int * Term.t

let empty : t = Index.empty

let rec walk s t =
  match Term.view t with
  | Var v -> Option.fold (Index.find_opt v.index s) ~none:t ~some:(walk s)
  | Node | Atom -> t

let rec apply s =
  Term.map_vars (fun v ->
    match Index.find_opt v.index s with
    | Some t -> apply s t
    | None -> Obj.repr v)

let rec occurs s index t =
  let t = walk s t in
  match Term.view t with
  | Var v -> v.index = index
  | Atom -> false
  | Node -> List.exists (occurs s index) (Term.children t)

exception Clash

let extend (s, added) index t =
  if occurs s index t then raise Clash else Index.add index t s, (index, t) :: added

let rec solve ((s, _) as so_far) a b =
  let a = walk s a and b = walk s b in
  match Term.view a, Term.view b with
  | Var v, _ when v.index = Term.wildcard_index -> so_far
  | _, Var v when v.index = Term.wildcard_index -> so_far
  | Var v, Var w when v.index = w.index -> so_far
  (* The older variable is bound, which decides where an answer shows [x =/= y]. *)
  | Var v, Var w when v.index > w.index -> extend so_far w.index a
  | Var v, _ -> extend so_far v.index b
  | _, Var w -> extend so_far w.index a
  | Atom, Atom when a = b -> so_far
  | Node, Node when Obj.tag a = Obj.tag b && Obj.size a = Obj.size b ->
    List.fold_left2 solve so_far (Term.children a) (Term.children b)
  | _ -> raise Clash

(* The substitution that makes every pair equal, and the bindings that it took. *)
let unify s pairs : (t * binding list) option =
  try Some (List.fold_left (fun so_far (a, b) -> solve so_far a b) (s, []) pairs) with
  | Clash -> None
