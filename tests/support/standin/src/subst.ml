(* Triangular substitutions. A variable that no other branch can see holds its value itself. *)
module Vars = Term.Vars

type t = Term.t Vars.t
type binding = Term.var * Term.t

let empty : t = Vars.empty

let find env s (v : Term.var) =
  Env.check env v;
  if Term.is_wildcard v then None else if Option.is_some v.value then v.value else Vars.find_opt v s

let rec walk env s t =
  match Option.bind (Term.as_var t) (find env s) with
  | Some value -> walk env s value
  | None -> t

let rec apply env s =
  Term.map_vars (fun v ->
    match find env s v with
    | Some t -> apply env s t
    | None -> Obj.repr v)

let free_vars env s t = Term.vars (apply env s t)

let rec occurs env s v t =
  let t = walk env s t in
  match Term.view t with
  | Var w -> Term.same_var v w
  | Atom -> false
  | Node -> List.exists (occurs env s v) (Term.children t)

exception Clash

(* The substitution that makes every pair equal, and the bindings that it took, newest first.
   Without a [scope], no variable is changed. *)
let unify ?(scope = Term.shared_scope) env s pairs : (t * binding list) option =
  let bind (s, added) (v : Term.var) t =
    if Runconf.do_occurs_check () && occurs env s v t then raise Clash;
    let in_place = scope = v.scope && scope <> Term.shared_scope in
    if in_place then v.value <- Some t;
    (if in_place then s else Vars.add v t s), (v, t) :: added
  in
  (* A wildcard matches a value for nothing, but is bound to what it meets through a variable. *)
  let rec solve ((s, _) as so_far) a b =
    let left = Term.view a in
    match left, Term.view b with
    | Var _, Var _ -> walked so_far (walk env s a) (walk env s b)
    | (Var v, _ | _, Var v) when Term.is_wildcard v -> so_far
    | Var _, _ -> walked so_far (walk env s a) b
    | _, Var _ -> walked so_far (walk env s b) a
    | Atom, Atom when Obj.tag a = Obj.tag b && a = b -> so_far
    | Node, Node when Term.same_constructor a b ->
      List.fold_left2 solve so_far (Term.children a) (Term.children b)
    | _ -> raise Clash
  and walked so_far a b =
    match Term.as_var a, Term.as_var b with
    | Some v, Some w when Term.same_var v w -> so_far
    (* The lower index is bound: the older variable, or the wildcard. *)
    | Some v, Some w when v.index > w.index -> bind so_far w a
    | Some v, _ -> bind so_far v b
    | None, Some w -> bind so_far w a
    | None, None -> solve so_far a b
  in
  try Some (List.fold_left (fun so_far (a, b) -> solve so_far a b) (s, []) pairs) with
  | Clash -> None
