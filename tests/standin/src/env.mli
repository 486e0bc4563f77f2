(** The supply of variables of one query. *)
type t

val empty : unit -> t

(** A new variable of the given scope. *)
val fresh : t -> int -> Term.t

val wildcard : t -> Term.t
