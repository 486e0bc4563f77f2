(* A term is an ordinary OCaml value in which some parts are variables. *)
type t = Obj.t

(* Native code reads this record, so its fields are in the order of OCanren's. *)
type var =
  { anchor : int ref  (** tells a variable from a user's record *)
  ; query : int
  ; index : int
  ; mutable value : t option  (** set only by a state of the same [scope] *)
  ; scope : int
  ; unequal : t list  (** filled in answers only *)
  }

let compare_vars a b =
  if a.index = b.index then Int.compare a.query b.query else Int.compare a.index b.index

let same_var a b = compare_vars a b = 0

module Vars = Map.Make (struct
  type t = var

  let compare = compare_vars
end)

let anchor = ref (-8)
let var ~query ~scope index = { anchor; query; index; value = None; scope; unequal = [] }

(* All wildcards share one index, and nothing looks up what they are bound to. *)
let wildcard_index = -42
let is_wildcard v = v.index = wildcard_index

(* A variable of this scope belongs to no branch, so it is never bound in place. *)
let shared_scope = -6
let has_fields t = Obj.tag t <= Obj.last_non_constant_constructor_tag

let as_var t : var option =
  if has_fields t && Obj.tag t = 0 && Obj.size t = 6 && Obj.field t 0 == Obj.repr anchor
  then Some (Obj.obj t)
  else None

type view =
  | Var of var
  | Node  (** a tuple, a record or a constructor with arguments *)
  | Atom  (** an integer, a string or a float *)

(* Raises [Invalid_argument] on a closure, an object, a boxed integer and the like. *)
let view t =
  match as_var t with
  | Some v -> Var v
  | None when has_fields t -> Node
  | None when List.mem (Obj.tag t) Obj.[ int_tag; string_tag; double_tag ] -> Atom
  | None -> Printf.ksprintf invalid_arg "OCanren fatal: invalid value tag (%d)" (Obj.tag t)

let children t = List.init (Obj.size t) (Obj.field t)
let same_constructor a b = Obj.tag a = Obj.tag b && Obj.size a = Obj.size b

let rec map_vars f t =
  match view t with
  | Var v -> f v
  | Atom -> t
  | Node ->
    let copy = Obj.dup t in
    for i = 0 to Obj.size t - 1 do
      Obj.set_field copy i (map_vars f (Obj.field t i))
    done;
    copy

(* From left to right, with repetitions. *)
let rec vars t =
  match view t with
  | Var v -> [ v ]
  | Atom -> []
  | Node -> List.concat_map vars (children t)

(* The order in which an answer lists constraints. As in OCanren, it is not a lawful one: a variable
   and a value are each less than the other, and differing tags outweigh all that came before. *)
let rec compare a b =
  let exception Tags of int in
  let unless_decided next verdict a b = if verdict = 0 then next a b else verdict in
  let constraints v w = List.fold_left2 (unless_decided compare) 0 v.unequal w.unequal in
  let rec scan verdict a b =
    match view a, view b with
    | Var v, Var w -> unless_decided constraints (unless_decided compare_vars verdict v w) v w
    | Var _, _ | _, Var _ -> -1
    | Atom, Atom when Obj.tag a = Obj.tag b -> unless_decided Stdlib.compare verdict a b
    | Node, Node when same_constructor a b -> List.fold_left2 scan verdict (children a) (children b)
    | _ -> raise (Tags (Int.compare (Obj.tag a) (Obj.tag b)))
  in
  try scan 0 a b with
  | Tags verdict -> verdict
