(** The balanced trees of [Stdlib.Map], in which OCanren keeps bindings and disequalities.

    OCanren and we add to the same trees. A key is a number, or a variable, which counts as its
    index. Comparing those directly is several times as fast as the functor's comparison. *)

type 'a t = private
  | Empty
  | Node of 'a t * Raw.t * 'a * 'a t * int

val empty : 'a t
val singleton : Raw.t -> 'a -> 'a t
val add : Raw.t -> 'a -> 'a t -> 'a t

(** Adds a list that is sorted by its keys, the highest first, and has none twice. *)
val add_sorted : (Raw.t * 'a) list -> 'a t -> 'a t

(** [find index default tree], where the keys are variables. *)
val find : int -> 'a -> 'a t -> 'a

val remove : Raw.t -> 'a t -> 'a t

(** The node with the highest key, or [Empty]. *)
val highest : 'a t -> 'a t

(** From the lowest key up. *)
val fold : (Raw.t -> 'a -> 'b -> 'b) -> 'a t -> 'b -> 'b

val exists : (Raw.t -> 'a -> bool) -> 'a t -> bool
