open Logic
open Core

type 'a t =
  | O
  | S of 'a

type ground = ground t
type logic = logic t Logic.logic
type groundi = groundi t ilogic
type injected = groundi

val of_int : int -> ground
val to_int : ground -> int
val nat : ground -> groundi
val reify : (groundi, logic) Reifier.t
val prj_exn : (groundi, ground) Reifier.t
val o : groundi
val zero : groundi
val one : groundi
val s : groundi -> groundi
val succ : groundi -> groundi
val addo : groundi -> groundi -> groundi -> goal
val mulo : groundi -> groundi -> groundi -> goal
val maxo : groundi -> groundi -> groundi -> goal
val mino : groundi -> groundi -> groundi -> goal
val leo : groundi -> groundi -> bool ilogic -> goal
val geo : groundi -> groundi -> bool ilogic -> goal
val lto : groundi -> groundi -> bool ilogic -> goal
val gto : groundi -> groundi -> bool ilogic -> goal
val ( + ) : groundi -> groundi -> groundi -> goal
val ( * ) : groundi -> groundi -> groundi -> goal
val ( <= ) : groundi -> groundi -> goal
val ( >= ) : groundi -> groundi -> goal
val ( < ) : groundi -> groundi -> goal
val ( > ) : groundi -> groundi -> goal
