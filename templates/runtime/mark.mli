(** What we know of a variable, kept in its [scope] field.

    OCanren only compares that field with the scope of a state, and its scopes are positive. Ours
    are negative, with marks in their low bits. A mark is shared by all branches, so it only ever
    says "perhaps". *)

val new_scope : unit -> int

(** The scope of no variable. *)
val foreign_scope : int

(** For a variable made in a scope. *)
val born_in : int -> int

(** Whether it was made in this scope and has no mark but [bury]. No other branch sees such a
    variable, so it is bound in place. *)
val is_private : Host.variable -> int -> bool

(** Some branch may have it in a map. *)
val map : Host.variable -> unit

val is_mapped : Host.variable -> bool

(** A disequality may wait on it. *)
val watch : Host.variable -> unit

val is_watched : Host.variable -> bool

(** It may be in the value of another variable. So are all the variables in its own value, if it is
    bound in place. The occurs check of a variable that is not buried can stop at those that are. *)
val bury : Host.variable -> unit

val is_buried : Host.variable -> bool

(** Whether it is certain to be in no variable's value, as far as our own bindings go. *)
val is_on_top : Host.variable -> bool

(** It is bound in place, to a term whose variables all are so too. *)
val ground : Host.variable -> unit

val is_ground : Host.variable -> bool

(** The user's code has seen it unbound, and has to see that again if the stream is read again. So
    it is no longer bound in place. *)
val see : Host.variable -> unit

(** The same for one that may be copied. The copy would miss later marks, so it gets all now. *)
val expose : Host.variable -> unit
