(** The search by agenda in a race, and the share of the work that it has earned. *)

type t

val create : unit -> t

(** From now on it may start, on the call of this search. *)
val offer : t -> Diver.t -> unit

val drop : t -> unit
val is_possible : t -> bool

(** The others have done so much work that may be in vain. *)
val earn : t -> int -> unit

val is_due : t -> bool

(** None if it cannot run, or is hopeless. *)
val advance : t -> Diver.event option

(** After each new answer, with whether it was the one to find that. *)
val judge : t -> won:bool -> unit
