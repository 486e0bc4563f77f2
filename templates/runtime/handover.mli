(** States to and from OCanren. No term is copied, and each side gets a new scope, so that it binds
    in place none of the variables that the other has seen. *)

(** The state in which a call from OCanren starts. *)
val enter : Host.state -> State.t

(** An answer of a goal that is not compiled, which was run from a state with this store. *)
val back : State.store -> Host.state -> State.t

(** For a goal that is not compiled. What that calls in turn finds the state [is_lent]. *)
val lend : State.t -> Host.state

val is_lent : Host.state -> bool

(** {1 Answers} *)

(** Work is measured in allocated words, which unlike time are the same in every run. *)
val words : unit -> int

(** OCanren reads an answer several times as fast if its bound variables are resolved, but that
    takes as long as the answer is large. A reader resolves answers only as far as the work of
    finding them, or of reading earlier ones, pays for it. *)
type reader

(** [closed]: the search runs none of the user's code, which might keep its variables. *)
val reader : closed:bool -> reader

val is_closed : reader -> bool
val answer : reader -> State.t -> Host.state

(** The caller has come back for more. *)
val resumed : reader -> unit
