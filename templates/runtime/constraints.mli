(** What follows a unification or a disequality: waking disequalities, and running the predicates
    of [structural] when and as often as OCanren would. These may return [State.failed]. *)

(** Ends a unification. It also takes [State.failed]. *)
val finish : State.t -> State.t

val unify : State.t -> Raw.t -> Raw.t -> State.t
val diseq : State.t -> Raw.t -> Raw.t -> State.t

(** [structural]. With [pure], the reifier runs again only when the term has changed. *)
val post : State.t -> pure:bool -> Raw.t -> Host.reifier -> (Raw.t -> bool) -> State.t

(** The duty of a state with these constraints, between unifications. *)
val duty : Host.prune list -> State.duty
