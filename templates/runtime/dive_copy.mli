(** Arguments into the depth-first search's own terms, and its answers out of them. *)

(** A call as that search sees it. *)
type call =
  { search : Dive.t
  ; args : Dive_term.term array
  ; outer : (Raw.t * Dive_term.term) list  (** the caller's unbound variables, and their copies *)
  ; weight : int  (** the size of the arguments *)
  }

(** Whether the terms have at most so many nodes. It visits no more than that. *)
val fits : State.t -> Raw.t array -> int -> bool

(** [None] if the search cannot take these arguments, or their disequalities have more nodes than
    the limit allows. It cannot take a closure, [nan] or a wildcard. *)
val import : State.t -> Raw.t array -> int -> call option

val constant : Raw.t -> Dive_term.term

(** The state that the call was imported from, with the search's current answer in it. *)
val export : State.t -> call -> State.t
