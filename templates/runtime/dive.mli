(** The state of a depth-first search, and the words in which a relation is compiled for it.

    A relation takes what to do with an answer and what to do on failure, and only makes tail
    calls. It stops when its fuel runs out. A relation that is a function of ground arguments
    returns its result or [nothing], and may overdraw the fuel. *)

open Dive_term

type trail

(** What the optimizer knows of the direction in which a call runs. *)
type prospect =
  { finite : bool  (** as proved *)
  ; reordered : bool  (** its calls are not all in their written order *)
  ; tests_late : bool  (** a test looks at what a generator has finished *)
  ; can_wait : bool  (** it can run [By_agenda] *)
  }

(** Variables from [floor] on are younger than the last choice, so they need no trail. *)
type t =
  { mutable floor : int
  ; mutable next : int
  ; mutable stated : pairs  (** the disequalities, newest first *)
  ; mutable trail : trail
  ; mutable fuel : int
  ; mutable overdraft : int
  ; mutable choices : int  (** on the current path; its high bits count the guesses *)
  ; mutable prospect : prospect
  ; mutable has_guessed : bool  (** by agenda, on any path so far *)
  }

type outcome =
  | Exhausted
  | Paused of (unit -> outcome)
  | Found of (unit -> outcome)

type way =
  | Directed  (** in the version that suits the arguments best *)
  | Undirected  (** in the version for any arguments, which calls no function *)
  | By_agenda

(** A compiled entry. *)
type start =
  t -> way -> term array -> ((unit -> outcome) -> outcome) -> (unit -> outcome) -> outcome

exception Overdrawn
exception Too_deep

(** Its new variables are numbered from the given index. *)
val create : int -> t

(** {1 Fuel} *)

val burn : t -> unit
val tired : t -> bool
val spend : t -> int -> unit

(** {1 Unification} *)

val var : t -> term
val walk : t -> term -> term
val absent : t -> term -> term -> bool
val bind : t -> term -> term -> bool
val unify : t -> term -> term -> bool
val unify_int : t -> term -> term -> bool

(** For ground terms. *)
val equal : t -> term -> term -> bool

val may_equal : t -> term -> term -> bool

(** {1 Disequalities} *)

val differ : t -> term -> term -> bool

(** Posts that not all of the pairs are equal, without stating it. *)
val recheck : t -> pairs -> bool

val is_certain : t -> term -> term -> bool
val may_differ : t -> term -> term -> bool

(** The function is called when this unbound variable is bound. *)
val on_binding : t -> term -> (unit -> unit) -> unit

(** {1 Choices} *)

(** Returns what [undo] needs, besides the trail. *)
val choose : t -> int

val undo : t -> trail -> int -> unit

(** Counts a recursive branch that builds an argument instead of taking one apart. *)
val guess : t -> unit

val guesses : t -> int
val path_length : t -> int
val expect : t -> prospect -> unit

(** Gives a variable a content until the current path is left. *)
val write : t -> term -> term -> unit
