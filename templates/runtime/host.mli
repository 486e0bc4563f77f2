(** OCanren behind its abstract types. [Probe] checks at start-up all that is declared here.

    This module compiles against any OCanren. A function that one lacks is [missing]. *)

type variable =
  { anchor : Raw.t  (** the same block in all variables, and in no other term *)
  ; query : int
  ; index : int
  ; mutable value : Raw.t option  (** set only by a state of the same scope *)
  ; mutable scope : int
  ; unequal : Raw.t list  (** filled in answers only *)
  }

(** Shared by all states of one [run]. *)
type env =
  { id : int
  ; mutable next : int
  }

(** Bindings that must not all come to hold. *)
type disequality = Raw.t Tree.t

(** By the highest variable of each, and then by a number that grows as they are posted. *)
type disequalities = disequality Tree.t Tree.t

type reifier = env -> Raw.t -> Raw.t

(** A [structural] constraint. *)
type prune = Raw.t * (reifier * (Raw.t -> bool))

type state =
  { env : env
  ; bindings : Raw.t Tree.t
  ; disequalities : disequalities
  ; prunes : prune list
  ; branch : int  (** its scope *)
  }

(** A tabled call that has used up the answers so far. *)
type 'stream waiter =
  { is_ready : unit -> bool
  ; resume : unit -> 'stream
  }

type stream =
  | Nil
  | Cons of state * stream
  | Thunk of (unit -> stream)
  | Waiting of stream waiter list

type goal = state -> stream

val wildcard_index : int

(** A variable of this scope is never bound in place. *)
val no_scope : int

(** A state of no query, on which one of OCanren's goals is run for its effect. *)
val blank : state

external untyped : 'a -> 'b = "%identity"

(** {1 Variables} *)

external variable_of : Raw.t -> variable = "%identity"
external term_of : variable -> Raw.t = "%identity"
val variable_head : int
val is_variable : Raw.t -> bool
val variable : env -> int -> int -> Raw.t option -> Raw.t

(** A variable that stands for its index alone, as in a map. *)
val key : env -> int -> Raw.t

(** The variable and the state that OCanren gives a query, unless it failed to. *)
val sample : (Raw.t * Raw.t) option

(** {1 OCanren's functions} *)

val missing : Raw.t
val unify : Raw.t -> Raw.t -> goal
val diseq : Raw.t -> Raw.t -> goal
val conj : goal -> goal -> goal
val conde : goal list -> goal
val all : goal list -> goal
val delay : (unit -> goal) -> goal
val call_fresh : (Raw.t -> goal) -> goal
val wc : (Raw.t -> goal) -> goal
val only_head : goal -> goal
val debug_var : Raw.t -> reifier -> (Raw.t list -> goal) -> goal
val structural : Raw.t -> reifier -> (Raw.t -> bool) -> goal
val reify : reifier
val occurs_check : unit -> bool

(** Of [PrunesControl]. *)
val check_is_due : unit -> bool

val skip_check : unit -> unit
val checks_skipped : unit -> int
val reset_skips : unit -> unit

(** [Std]'s constructors, for [Probe]. *)
val standard_terms : Raw.t -> Raw.t -> Raw.t list

(** The function of this name in [Combinators], as OCanren has it. *)
val original : string -> Raw.t
