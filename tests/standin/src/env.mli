(** The supply of variables of one query. *)
type t

val empty : unit -> t
val fresh : t -> Term.t
