(** Two searches give the answers of one call. Each answer is to come out as often as the search
    that has found it more often, and the ledger says which to pass on. *)

type side =
  | Deep
  | Fair

type t

(** The function gives the caller's variables. It is not called until both sides have answered. *)
val create : (unit -> Raw.t list) -> t

(** Whether the answer is new. With [rival], the other search may still find it. *)
val admit : t -> rival:bool -> side -> State.t -> bool

val clear : t -> unit

(** Forgets the answers in which this side is ahead, as the other will not look for them. *)
val forget : t -> side -> unit
