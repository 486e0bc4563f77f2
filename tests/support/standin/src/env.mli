(** The supply of variables of one query. *)
type t

val empty : unit -> t

(** A supply whose variables are equal to those of every other such supply. *)
val for_table : unit -> t

(** A new variable of the given scope. *)
val fresh : t -> int -> Term.var

val wildcard : t -> int -> Term.var

(** Raises [Failure] if the variable is another query's. *)
val is_open : t -> 'a -> bool
val var : t -> 'a -> Term.var option
val check : t -> Term.var -> unit
