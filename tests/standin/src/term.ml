(* A term is an ordinary OCaml value in which some parts are variables. *)
type t = Obj.t

(* [mark] tells a variable from a user's record. [unequal] is filled in answers only. *)
type var = { mark : unit ref; index : int; unequal : t list }

type view =
  | Var of var
  | Node  (** a tuple, a record or a constructor with arguments *)
  | Atom

let mark = ref ()
let var ?(unequal = []) index = Obj.repr { mark; index; unequal }

(* All wildcards share one index, which is never bound. *)
let wildcard_index = -42
let wildcard = var wildcard_index

let view t =
  if Obj.is_int t || Obj.tag t > Obj.last_non_constant_constructor_tag then Atom
  else if Obj.size t = 3 && Obj.field t 0 == Obj.repr mark then Var (Obj.obj t)
  else Node

let index t =
  match view t with
  | Var v -> Some v.index
  | Node | Atom -> None

let children t = List.init (Obj.size t) (Obj.field t)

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

let rec vars t =
  match view t with
  | Var v -> [ v.index ]
  | Atom -> []
  | Node -> List.concat_map vars (children t)
