(** Arguments into the depth-first search's own terms, and its answers out of them. *)

(** A call as that search sees it. *)
type call =
  { search : Dive.t
  ; args : Dive_term.term array
  ; outer : (Raw.t * Dive_term.term) list  (** the caller's unbound variables, and their copies *)
  ; weight : int  (** the size of the arguments *)
  }

(** A copy that is made a piece at a time, so that a call need not pay for more than it reads. *)
type import

type progress =
  | Unfinished
  | Finished of call
  | Refused  (** the arguments hold a closure, [nan], a wildcard or a cycle, or share too much *)

val start : State.t -> Raw.t array -> import

(** Copies about so many more nodes. *)
val continue : import -> int -> progress

(** All at once, for arguments that have been imported before. *)
val again : State.t -> Raw.t array -> call

val constant : Raw.t -> Dive_term.term

(** The state that the call was imported from, with the search's current answer in it. *)
val export : State.t -> call -> State.t
