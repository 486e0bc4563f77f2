(* The one type of the random relations. *)
open OCanren

type t = shape ilogic

and shape =
  | Z
  | N
  | S of t
  | C of t * t
  | Q of t * t * t * t
  | Text of string ilogic
  | Real of float ilogic
  | Record of record ilogic

and record = { right : t; left : t }

type relation = t -> t -> t -> goal
