(* The types of the random programs. The optimizer reads this file. *)
open OCanren

type t = shape ilogic

and shape =
  | Z
  | N
  | S of t
  | C of t * t
  | Int of int ilogic
  | Items of t Std.List.groundi
  | Count of Std.Nat.groundi
  | Truth of bool ilogic
  | Maybe of t option ilogic

type relation = t -> t -> goal
type table = { step : relation; weight : int }

module type RELATION = sig
  val step : relation
end
