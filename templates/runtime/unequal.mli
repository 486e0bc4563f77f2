(** Disequalities, kept in OCanren's own store and refined by its steps, so that they print alike.

    Each waits on its highest variable. These functions may return [State.failed]. *)

val add : State.t -> Raw.t -> Raw.t -> State.t

(** Looks again at those that wait on a variable that was unified. *)
val wake : State.t -> Host.variable -> State.t

(** Whether two terms can never become equal. *)
val is_certain : State.t -> Raw.t -> Raw.t -> bool

(** Whether an answer with these unbound variables may show a disequality. *)
val concerns : State.t -> Raw.t list -> bool

(** Before OCanren gets a state: makes the numbers of its disequalities follow ours. *)
val hand_over : State.t -> unit
