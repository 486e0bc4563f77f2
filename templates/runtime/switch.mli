(** Whether each compiled goal of a file runs natively, and the environment variable
    [OCANREN_PD_RUNTIME], which turns them off, reports on them, or insists on them.
    With [record=FILE] the program appends what ran to that file, for [ocanren-pd try]. *)

type t

(** [create file entries owners]: goal number [i] stands in [entries.(owners.(i))]. *)
val create : string -> string array -> int array -> t

(** Whether a goal has to run as OCanren. The first time, the function teaches [Layout] the
    constructors that the goal needs. *)
val declines : t -> int -> (unit -> unit) -> bool

(** These three return their goal, which under [report] also counts its runs. [native] is for a
    goal that keeps OCanren's order, and a record lists it. *)
val native : t -> int -> Host.goal -> Host.goal

val counted : t -> int -> Host.goal -> Host.goal
val plain : t -> int -> Host.goal -> Host.goal

(** The start of a search in any order. A record lists its directions under the label. *)
val observed
  :  t
  -> string
  -> (State.t -> Raw.t array -> Search.t)
  -> State.t
  -> Raw.t array
  -> Search.t

(** Whether [Combinators] may replace the user's value, which it may if that is OCanren's function
    of the given name. *)
val replaces : t -> int -> string -> Raw.t -> bool
