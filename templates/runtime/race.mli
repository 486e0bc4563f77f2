(** A pure goal whose answers may come in any order: depth-first searches beside a fair one.

    The search in a fixed order gets most of the time for as long as it looks finite, and the one by
    agenda earns time while it does not. The fair one keeps the whole complete. Whichever finishes
    first ends all. *)

(** [goal deep fair args in_order]. The goal of [in_order] runs instead wherever the order or the
    single unifications can be observed, and when the occurs check is off. *)
val goal
  :  Dive.start
  -> (State.t -> Raw.t array -> Search.t)
  -> Raw.t array
  -> (unit -> Host.goal)
  -> Host.goal
