(** The state of one branch, over OCanren's own terms, variables and maps.

    It crosses to OCanren and back for the cost of its new bindings, whatever the size of the
    terms. *)

(** What has to be done when the current unification ends. *)
type duty =
  | Free
  | Checked  (** by [structural] constraints *)
  | Counted  (** by [PrunesControl], and checked when that says so *)
  | Woken of Host.variable * duty

(** A [structural] constraint with its term as it stood when it was last checked. *)
type view =
  { prune : Host.prune
  ; term : Raw.t
  ; unbound : Raw.t list
  ; reified : Raw.t option  (** kept only if the reifier is known to be pure *)
  }

type store =
  { env : Host.env
  ; horizon : int  (** OCanren may have bound or constrained any variable below this index *)
  ; checked : bool  (** no binding has skipped the occurs check, which marks what it buries *)
  ; bindings : Bindings.t
  ; disequalities : Host.disequalities
  ; next_id : int  (** of a disequality; negative until OCanren has been asked *)
  ; in_order : bool  (** or free to give its answers in any order, with any numbers *)
  ; stated : (Raw.t * Raw.t) list  (** the disequalities of a search in any order, newest first *)
  ; prunes : Host.prune list
  ; views : view list  (** of [prunes], or empty until they are first checked *)
  ; first : int  (** the variables below this index are the caller's *)
  ; outer : Raw.t list  (** those of them that were bound since *)
  }

type t =
  { scope : int
  ; recent : Bindings.recent
  ; count : int  (** the length of [recent] *)
  ; duty : duty
  ; store : store
  }

(** Stands for the state after a failure. Nothing but [is_failed] may be applied to it. *)
val failed : t

val is_failed : t -> bool

(** Whether each unification is observed. *)
val is_careful : t -> bool

(** {1 Variables} *)

(** Whether a disequality may wait on it. *)
val may_be_awaited : t -> Host.variable -> bool

(** The first of so many new indices. They come from OCanren's counter, as its own do. *)
val reserve : t -> int -> int

(** The unbound variable of a reserved index. *)
val variable : t -> int -> Raw.t

(** The same, bound to a term. *)
val bound : t -> int -> Raw.t -> Raw.t

val wildcard : t -> Raw.t

(** A term's value: an unbound variable, or no variable. *)
val walk : t -> Raw.t -> Raw.t

(** Binds an unbound variable to a term that [Unify.absent] has passed. A private variable that is
    not buried may be bound to any term in which it does not occur. *)
val bind : t -> Raw.t -> Raw.t -> t

(** Of two unbound variables, binds the older to the younger, as OCanren does. A search in any order
    does the opposite, which is more often in place. *)
val join : t -> Raw.t -> Raw.t -> t

(** [shorten s x last]: the variable [x] walks to the unbound [last], and may get a shorter way
    there. *)
val shorten : t -> Raw.t -> Raw.t -> t

(** {1 Branches} *)

(** The state for all branches of a choice. *)
val branch : t -> t

(** A state that binds nothing in place, and lists all its new bindings in [recent], and their
    variables in [outer]. *)
val trial : t -> t
