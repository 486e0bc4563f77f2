(** OCaml's values as they lie in memory. This is the only module that uses [Obj]. *)

(** Any value. The constructors only tell the compiler that an array of these holds no floats. *)
type t = private
  | Immediate
  | Block of t

external of_value : 'a -> t = "%identity"
external to_value : t -> 'a = "%identity"
external is_int : t -> bool = "%obj_is_int"
external int : int -> t = "%identity"

(** Whether this platform lays out blocks as the rest of this module assumes. *)
val supported : bool

(** {1 Blocks} *)

(** A block's size and tag in one number, which tells a type's constructors apart. *)
val head : t -> int

val head_of : int -> int -> int
val size_in : int -> int
val size : t -> int

(** Whether a head is that of a tuple, a record or a constructor. *)
val is_node : int -> bool

(** Whether a block is a string or a float. *)
val is_atom : t -> bool

(** Equality of two blocks that are no nodes. It raises as OCanren does unless they are atoms. *)
val same_atom : t -> t -> bool

(** Raises as OCanren does, unless the block is an atom. *)
val check_atom : t -> unit

val is_string : t -> bool
val field : t -> int -> t
val set_field : t -> int -> t -> unit
val node1 : int -> t -> t
val node2 : int -> t -> t -> t
val node3 : int -> t -> t -> t -> t

(** Turns a new array into the node. *)
val node : int -> t array -> t

(** The node with [f] applied to its fields, from the left; the same block if none changes. *)
val map_fields : ('a -> t -> t) -> 'a -> t -> t

(** {1 Closures that can be recognized} *)

(** [seal mark payload f] is [f payload], as a closure that remembers [mark] and [payload]. *)
val seal : int -> 'payload -> ('payload -> 'a -> 'b) -> 'a -> 'b

(** Whether a closure was sealed with this mark, by any file's copy of this module. *)
val is_sealed : int -> ('a -> 'b) -> bool

val payload : ('a -> 'b) -> 'payload

(** Whether this compiler's closures can be recognized. *)
val seals_hold : bool
