(** Terms with their bound variables replaced. What has none in it is shared, not copied. *)

(** For the user's code to look at: the term, and its unbound variables, which are exposed. *)
val observed : State.t -> Raw.t -> Raw.t * Raw.t list

exception Too_large

(** The values of some variables, in at most so many steps, or else [Too_large].

    A disequality shows the variables inside a value by their numbers, even if they are bound. So
    those stay, each bound in place to its own resolved value: all of them in OCanren's order, and
    otherwise the outermost. *)
val values : State.t -> int -> Raw.t list -> Raw.t list
