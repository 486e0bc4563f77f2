(** How the user's constructors lie in memory. The optimizer cannot know that, so the program
    builds one term with each, and these functions look at it. *)

(** Runs some lessons, and says why native code cannot use what they showed, if it cannot. *)
val learning : (unit -> unit) -> string option

(** The argument of a constructor at a position. Holes are floats, so that a record of nothing but
    floats can be built from them too, and is then refused. *)
val hole : int -> 'a

(** [learn_head heads slot arity nested term]. If [nested], its one field is a record of holes. *)
val learn_head : int array -> int -> int -> bool -> 'a -> unit

(** [learn_atom atoms slot immediate term] *)
val learn_atom : Raw.t array -> int -> bool -> 'a -> unit

(** For constants that are too deep to be written as one expression. *)
val tower : int -> int -> Raw.t -> Raw.t

val spine : int -> Raw.t list -> Raw.t -> Raw.t
