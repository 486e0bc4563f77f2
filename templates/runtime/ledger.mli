(** Several searches give the answers of one call. Each answer is to come out as often as the search
    that has found it most often, and the ledger says which to pass on. *)

type side =
  | Deep
  | Fair
  | Waiting

type t

(** The function gives the caller's variables. It is not called until two sides have answered. *)
val create : (unit -> Raw.t list) -> t

(** Whether the answer is new. *)
val admit : t -> side -> State.t -> bool

(** This side will find no more, so nothing is kept for it. *)
val retire : t -> side -> unit

(** As if it were new. *)
val restart : t -> unit
