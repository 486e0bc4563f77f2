(** The terms of the depth-first search, which are its own, because it binds every variable in
    place and takes the binding back on failure.

    A term is an immediate value or a block whose first word is its head:
    - negative: a variable. [first] is its content, and [second] its number.
    - [content_head]: the content of an unbound variable. [first] lists what watches it.
    - [atom_head]: a string or a float, which is [first]. [second] is a digest of it.
    - [wildcard_head]: the wildcard of a disequality.
    - else a constructor: [Raw.head], with [ground_bit] set if no variable is in it, bound or not.
      Its fields follow. After them may come the OCanren value that it was copied from. *)

type term =
  { mutable head : int
  ; mutable first : term
  ; mutable second : term
  ; mutable third : term
  }

external int : int -> term = "%identity"
external is_int : term -> bool = "%obj_is_int"

(** No term at all. *)
val nothing : term

val wildcard : term
val ground_bit : int

(** {1 Constructors} *)

val is_node : term -> bool
val arity : term -> int
val ground : term -> bool

(** From 1. *)
val field : term -> int -> term

(** The head as [Raw] has it. *)
val raw_head : term -> int

val is : term -> int -> bool

(** These also hold of a variable. *)
val may : term -> int -> bool

val may_int : term -> term -> bool
val may_variant : term -> term -> bool
val node1 : int -> term -> term
val node2 : int -> term -> term -> term
val node3 : int -> term -> term -> term -> term

(** For fields that are known to be ground. *)
val ground1 : int -> term -> term

val ground2 : int -> term -> term -> term
val ground3 : int -> term -> term -> term -> term

(** The array holds the head and the fields, and becomes the node. *)
val node : term array -> term

(** {1 Copies} *)

val atom : Raw.t -> term
val same_atom : term -> term -> bool

(** The value that an atom or a node was copied from. *)
val has_origin : term -> bool

val origin : term -> Raw.t
val copy1 : int -> term -> Raw.t -> term
val copy2 : int -> term -> term -> Raw.t -> term
val copy3 : int -> term -> term -> term -> Raw.t -> term

(** The array has the fields from 1, and one more place at each end. *)
val copy : int -> term array -> Raw.t -> term

val set_field : term -> int -> term -> unit

(** Sets a node's [ground_bit] by its fields. *)
val mark_ground : term -> unit

(** {1 Variables} *)

val variable : int -> term
val is_var : term -> bool
val id : term -> int
val is_bound : term -> bool

(** A variable is marked once anything watches it, or if it stands twice in the arguments. *)
val mark : term -> unit

val is_marked : term -> bool

(** Whether it is a variable that nothing else mentions. *)
val lone : term -> bool

type pairs =
  | No_pairs
  | Pair of term * term * pairs

type watchers =
  | Nobody
  | Unequal of pairs * watchers
  | Waiting of (unit -> unit) * watchers

val watchers : term -> watchers
val watched_by : watchers -> term
