(** The words in which a relation is compiled for the fair search.

    A variable that matching would only bind to a part of a term is not made. The code holds that
    part in its place, and makes the variable with [name] if it has to go into another term. *)

type term = Raw.t

external int : int -> term = "%identity"
val reserve : State.t -> int -> int
val variable : State.t -> int -> term
val wildcard : State.t -> term
val walk : State.t -> term -> term
val field : term -> int -> term
val node1 : int -> term -> term
val node2 : int -> term -> term -> term
val node3 : int -> term -> term -> term -> term
val node : int -> term array -> term

(** {1 Tests on walked terms} *)

val is_var : term -> bool

(** Whether it has this head. [is_wide] is for the size that a variable has too. *)
val is : term -> int -> bool

val is_wide : term -> int -> bool

(** These also hold of a variable. *)
val may : term -> int -> bool

val may_int : term -> term -> bool
val may_unify : term -> term -> bool
val may_differ : term -> term -> bool

(** {1 Choices} *)

(** [bit holds value] is [value] or 0. A choice adds up one for each branch that may succeed. *)
val bit : bool -> int -> int

(** Whether no branch may be cut short, because each unification is observed. *)
val is_careful : State.t -> bool

val branch : State.t -> State.t

(** The same, but if only one of the bits is set, that branch goes on in the state as it is. *)
val branch_if : State.t -> int -> State.t

(** {1 Unification}

    These may return a state that [is_failed]. [finish] ends each unification of the source. *)

val is_failed : State.t -> bool
val finish : State.t -> State.t
val unify : State.t -> term -> term -> State.t
val unify_int : State.t -> term -> term -> State.t
val assign : State.t -> term -> term -> State.t

(** A new variable of a reserved index meets a walked term. [adopt] gives what stands for it from
    now on: that term if it is no variable. [link s term walked adopted] then joins the two.
    It cannot fail. *)
val adopt : State.t -> term -> int -> term

val link : State.t -> term -> term -> term -> State.t

(** [take s x t] unifies an unbound variable that is in no term with any term. *)
val take : State.t -> term -> term -> State.t

(** The variable itself, for what [adopt] gave. *)
val name : State.t -> term -> int -> term

val diseq : State.t -> term -> term -> State.t

(** The same, and the state remembers how it was stated. *)
val stated_diseq : State.t -> term -> term -> State.t

(** {1 Goals} *)

val call : State.t -> term -> Search.t
