(** A term that may hold variables. *)
type 'a ilogic

(** One level of an answer. A variable comes with the terms that it must differ from. *)
type 'a logic =
  | Var of int * 'a logic list
  | Value of 'a

exception Not_a_value

val inj : 'a -> 'a ilogic
val ( !! ) : 'a -> 'a ilogic
val to_logic : 'a -> 'a logic
val from_logic : 'a logic -> 'a

module Reifier : sig
  type ('a, 'b) t = Env.t -> 'a -> 'b
end

val reify : ('a ilogic, 'a logic) Reifier.t
val prj_exn : ('a ilogic, 'a) Reifier.t

class type ['a] reified = object
  method is_open : bool
  method reify : 'b. ('a ilogic, 'b) Reifier.t -> 'b
end

val make_rr : Env.t -> 'a ilogic -> 'a reified
