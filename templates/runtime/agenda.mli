(** A depth-first search that orders its calls as it goes (the Andorra principle).

    A call runs at once if its arguments leave it at most one clause. Otherwise it waits, and wakes
    when one of them grows. Only when all calls wait is one of them split into its clauses: the
    first that need not guess, or else the one that knows most. Guesses and steps are bounded, and
    the bounds are raised round by round, so each answer is found in the end, and only once. *)

open Dive_term

type t

(** Runs the clause with that number, or with [again], the call. False if it fails. *)
type code = Dive.t -> t -> int -> term array -> bool

(** What is known of a relation. A set of arguments has the bit [2 lsl index] for each. *)
type relation =
  { free : int array
    (** for each clause, the arguments of which one, if bound, makes it no guess; 1 if it never is *)
  ; finite : int  (** the arguments of which one, if ground, makes the call finish *)
  ; telling : int  (** the arguments that change in its recursion *)
  ; watched : int array  (** for each argument, how deep the choice of a clause looks into it *)
  }

val again : int

(** The search for the answers of one call. *)
val start
  :  Dive.t
  -> code
  -> term array
  -> ((unit -> Dive.outcome) -> Dive.outcome)
  -> (unit -> Dive.outcome)
  -> Dive.outcome

(** {1 Calls} *)

(** Counts a step. If true, the call has to be postponed, so that others get their turn. *)
val busy : t -> bool

(** These two return true. *)
val postpone : Dive.t -> t -> code -> term array -> bool

val wait : Dive.t -> t -> code -> relation -> term array -> bool

(** {1 Choosing a clause}

    The [live] of all clauses add up to 0 if none may match. [only] of that sum is the number of a
    clause just if no other may. *)

val live : int -> bool -> int
val only : int -> int

(** A field of a term, as looked up. That of a variable is unknown. *)
val part : Dive.t -> term -> int -> term

val may_unify : Dive.t -> term -> term -> bool
