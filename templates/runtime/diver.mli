(** The answers of a depth-first search, a little work at a time, and how far it is to be
    trusted. *)

type t

type event =
  | Finished
  | Waiting
  | Answer of State.t

(** [create start way s call again]. A function that overdraws its fuel or the stack makes the search
    start anew on [again ()], with more fuel or without functions. *)
val create : Dive.start -> Dive.way -> State.t -> Dive_copy.call -> (unit -> Dive_copy.call) -> t

val advance : t -> event

(** Another one for the same call, from its start. *)
val another : t -> Dive.way -> t

val call : t -> Dive_copy.call
val work : t -> int
val found : t -> int
val prospect : t -> Dive.prospect
val is_finite : t -> bool

(** Whether the written order is likely to be a bad one for this call. *)
val is_against_the_grain : t -> bool

val has_guessed : t -> bool

(** On the current path: see [Dive.guess]. *)
val guesses : t -> int

(** Whether nearly all of its work is taken back. *)
val is_thrashing : t -> bool

(** How many times longer its path is than the input accounts for; at least 1. *)
val excess : t -> int

(** Whether its answers are likely to be as small as the fair search's. *)
val is_trusted : t -> bool

(** Whether it looks endless, or its answers cost far more to copy than to find. *)
val is_hopeless : t -> bool
