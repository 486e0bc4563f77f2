(** Unification as OCanren does it: from the left, with the occurs check unless that is off.

    These functions only bind. [Constraints.finish] has to follow each whole unification. *)

(** The state with both terms equal, or [State.failed]. *)
val terms : State.t -> Raw.t -> Raw.t -> State.t

(** [join s x a y b] unifies the terms [x] and [y], which walk to the unbound [a] and [b]. *)
val join : State.t -> Raw.t -> Raw.t -> Raw.t -> Raw.t -> State.t

(** [absent s x t]: whether the unbound variable [x] may be bound to a term that has [t] in it. *)
val absent : State.t -> Raw.t -> Raw.t -> bool

(** [refuses_wildcard s t value]: whether a wildcard fails against [t], which walks to a [value]
    that is no variable. *)
val refuses_wildcard : State.t -> Raw.t -> Raw.t -> bool

(** Binds an unbound variable to a term that is none, or gives [State.failed]. *)
val assign : State.t -> Raw.t -> Raw.t -> State.t

(** Whether two walked terms may unify, as far as their heads tell. *)
val may_unify : Raw.t -> Raw.t -> bool
