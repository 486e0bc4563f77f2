(* A term is an ordinary OCaml value in which some parts are variables. *)
type t = Obj.t

(* Native code reads this record, so its fields are in the order of OCanren's. *)
type var =
  { mark : unit ref  (** tells a variable from a user's record *)
  ; query : int
  ; index : int
  ; mutable value : t option  (** set only by a state of the same [scope] *)
  ; scope : int
  ; unequal : t list  (** filled in answers only *)
  }

module Vars = Map.Make (struct
  type t = var

  let compare a b =
    if a.index = b.index then Int.compare a.query b.query else Int.compare a.index b.index
end)

type view =
  | Var of var
  | Node  (** a tuple, a record or a constructor with arguments *)
  | Atom

let mark = ref ()
let var ~query ~scope index = Obj.repr { mark; query; index; value = None; scope; unequal = [] }

(* All wildcards share one index, which is never bound. *)
let wildcard_index = -42

let view t =
  if Obj.is_int t || Obj.tag t > Obj.last_non_constant_constructor_tag then Atom
  else if Obj.size t = 6 && Obj.field t 0 == Obj.repr mark then Var (Obj.obj t)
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
