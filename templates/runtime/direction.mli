(** The direction of a call, for a profile. *)

(** A letter for each argument: [i] if it is ground, [o] if it is a variable that no other argument
    has, and otherwise [a]. Only the beginning of a huge term is looked at. *)
val of_arguments : State.t -> Raw.t array -> string
