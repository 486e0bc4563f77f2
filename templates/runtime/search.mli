(** OCanren's streams, suspension for suspension, with constructors in place of its closures. *)

type t =
  | Dead
  | Doomed  (** suspended, and then dead *)
  | Done of State.t  (** the only answer *)
  | More of State.t * t  (** an answer, and a suspended rest *)
  | Later of (unit -> t)
  | Resume of (int -> t) * int  (** the same with no closure of its own *)
  | Foreign of (unit -> Host.stream) * (Host.stream -> t)
  (** OCanren's, and how to read its result *)
  | Choice of
      { mutable branch : int
      ; last : int
      ; run : int -> t
      }
  | Merge of
      { mutable turn : int  (** the position of the side that goes next *)
      ; mutable left : t
      ; mutable right : t
      }
  | Bind of
      { mutable source : t
      ; goals : (State.t -> t) list
      }
  | Waiting of t Host.waiter list

(** [Done], or [Dead] for [State.failed]. *)
val answer : State.t -> t

(** The choice among the branches from 0 to the given one. *)
val choice : int -> (int -> t) -> t

(** The conjunction of a new stream with some goals. *)
val chain : t -> (State.t -> t) list -> t

(** Resumes a suspended stream, and returns any other as it is. The stream itself stays as it was,
    like one of OCanren's, so it can be resumed again. *)
val step : t -> t

(** The same, but it changes the stream in place. In a wide search that is much faster, because the
    collector then has no new path through the tree to keep at each step. *)
val advance : t -> t

(** A stream that can be advanced without changing this one. *)
val copy : t -> t

(** Whether it has more than so many branches. *)
val is_wider : t -> int -> bool

(** Advances until there is an answer or none can come: [Dead], [Done] or [More]. *)
val first : t -> t
