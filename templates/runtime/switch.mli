(** Whether each compiled goal of a file runs natively, and the environment variable
    [OCANREN_PD_RUNTIME], which turns them off, reports on them, or insists on them. *)

type t

(** [create file entries owners]: goal number [i] stands in [entries.(owners.(i))]. *)
val create : string -> string array -> int array -> t

(** Whether a goal has to run as OCanren. The first time, the function teaches [Layout] the
    constructors that the goal needs. *)
val declines : t -> int -> (unit -> unit) -> bool

(** These two return their goal, which under [report] also counts its runs. *)
val native : t -> int -> Host.goal -> Host.goal

val plain : t -> int -> Host.goal -> Host.goal

(** Whether [Combinators] may replace the user's value, which it may if that is OCanren's function
    of the given name. *)
val replaces : t -> int -> string -> Raw.t -> bool
