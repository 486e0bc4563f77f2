(** The bindings of a branch that are not in place.

    New ones are only listed, because most branches die young. Once there are enough, they settle
    into a map that is quick to search. OCanren's map, which is not, gets them only when OCanren is
    to read it, and then once for all the branches that share them. *)

type recent =
  | No_more
  | Recent of int * Raw.t * recent  (** a variable's index, its value, and older ones *)

type t

(** For a search that starts with OCanren's map. *)
val of_tree : Raw.t Tree.t -> t

(** That map, or a later one of the same branch. *)
val base : t -> Raw.t Tree.t

(** The list is not empty. *)
val settle : recent -> t -> t

(** [find index default recent t] *)
val find : int -> Raw.t -> recent -> t -> Raw.t

(** All of them, as OCanren keeps them. *)
val to_tree : Host.env -> recent -> t -> Raw.t Tree.t
