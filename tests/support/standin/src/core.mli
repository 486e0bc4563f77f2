open Logic

module State : sig
  type t
end

type 'a goal'
type goal = State.t Stream.t goal'

(** {1 Pure goals} *)

val success : goal
val failure : goal
val ( === ) : 'a ilogic -> 'a ilogic -> goal
val unify : 'a ilogic -> 'a ilogic -> goal
val ( =/= ) : 'a ilogic -> 'a ilogic -> goal
val diseq : 'a ilogic -> 'a ilogic -> goal
val ( &&& ) : goal -> goal -> goal
val conj : goal -> goal -> goal
val ( ?& ) : goal list -> goal
val ( ||| ) : goal -> goal -> goal
val disj : goal -> goal -> goal
val ( ?| ) : goal list -> goal
val conde : goal list -> goal
val delay : (unit -> goal) -> goal
val call_fresh : ('a ilogic -> goal) -> goal
val wc : ('a ilogic -> goal) -> goal

module Fresh : sig
  val zero : 'a -> 'a
  val succ : ('a -> 'b goal') -> (_ ilogic -> 'a) -> 'b goal'
  val one : (_ ilogic -> goal) -> goal
  val two : (_ ilogic -> _ ilogic -> goal) -> goal
  val three : (_ ilogic -> _ ilogic -> _ ilogic -> goal) -> goal
  val four : (_ ilogic -> _ ilogic -> _ ilogic -> _ ilogic -> goal) -> goal
  val five : (_ ilogic -> _ ilogic -> _ ilogic -> _ ilogic -> _ ilogic -> goal) -> goal
  val q : (_ ilogic -> goal) -> goal
  val qr : (_ ilogic -> _ ilogic -> goal) -> goal
  val qrs : (_ ilogic -> _ ilogic -> _ ilogic -> goal) -> goal
  val qrst : (_ ilogic -> _ ilogic -> _ ilogic -> _ ilogic -> goal) -> goal
  val pqrst : (_ ilogic -> _ ilogic -> _ ilogic -> _ ilogic -> _ ilogic -> goal) -> goal
end

(** {1 Goals that see the state of the search} *)

val only_head : goal -> goal
val condo2 : goal -> goal -> goal
val debug_var : 'a ilogic -> ('a ilogic, 'b) Reifier.t -> ('b list -> goal) -> goal
val structural : 'a -> ('a, 'b) Reifier.t -> ('b -> bool) -> goal

module PrunesControl : sig
  val enable_skips : on:bool -> unit
  val set_max_skips : int -> unit
  val reset : unit -> unit
  val incr : unit -> unit
  val is_exceeded : unit -> bool
  val skipped_prunes : unit -> int
end

module Tabling : sig
  type ('relation, 'args) arity
  type ('r, 'args) numeral := unit -> ('r, 'args) arity
  type ('a, 'r, 'args) next := ('a ilogic -> 'r, 'a ilogic * 'args) numeral

  val succ : ('r, 'args) numeral -> (_, 'r, 'args) next
  val one : ('a ilogic -> goal, 'a ilogic) numeral
  val two : (_, 'b ilogic -> goal, 'b ilogic) next
  val three : (_, 'b ilogic -> 'c ilogic -> goal, 'b ilogic * 'c ilogic) next
  val tabled : ('r, _) numeral -> 'r -> 'r
  val tabledrec : ('r, _) numeral -> ('r -> 'r) -> 'r
end

(** {1 Queries} *)

val reify_in_empty : ('a, 'b) Reifier.t -> 'a -> 'b

(** How many variables a query has: it ties the goal's type to that of the answers' handler. *)
type ('goal, 'handler, 'result) arity

type ('g, 'h, 'r) numeral := unit -> ('g, 'h, 'r) arity
type ('a, 'g, 'h, 'r) next := ('a ilogic -> 'g, 'a reified -> 'h, 'r) numeral
type ('a, 'r) one := ('a, goal, 'r, 'r) next
type ('a, 'b, 'r) two := ('a, 'b ilogic -> goal, 'b reified -> 'r, 'r) next

type ('a, 'b, 'c, 'r) three :=
  ('a, 'b ilogic -> 'c ilogic -> goal, 'b reified -> 'c reified -> 'r, 'r) next

type ('a, 'b, 'c, 'd, 'r) four :=
  ( 'a
  , 'b ilogic -> 'c ilogic -> 'd ilogic -> goal
  , 'b reified -> 'c reified -> 'd reified -> 'r
  , 'r )
  next

val run : ('g, 'h, 'r) numeral -> 'g -> 'h -> 'r Stream.t
val succ : ('g, 'h, 'r) numeral -> (_, 'g, 'h, 'r) next
val one : (_, _) one
val two : (_, _, _) two
val three : (_, _, _, _) three
val four : (_, _, _, _, _) four
val q : (_, _) one
val qr : (_, _, _) two
val qrs : (_, _, _, _) three
val qrst : (_, _, _, _, _) four
