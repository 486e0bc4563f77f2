open Logic
open Core

type ('a, 'rest) t =
  | Nil
  | Cons of 'a * 'rest

type 'a ground = 'a list
type 'a logic = ('a, 'a logic) t Logic.logic
type 'a injected = ('a, 'a injected) t ilogic
type 'a groundi = 'a injected

val nil : unit -> 'a groundi
val cons : 'a -> 'a groundi -> 'a groundi
val ( % ) : 'a -> 'a groundi -> 'a groundi
val ( %< ) : 'a -> 'a -> 'a groundi
val ( !< ) : 'a -> 'a groundi
val reify : ('a, 'b) Reifier.t -> ('a groundi, 'b logic) Reifier.t
val prj_exn : ('a, 'b) Reifier.t -> ('a groundi, 'b ground) Reifier.t

(** Most relations need the elements to be terms. *)
type 'a terms := 'a ilogic groundi

type 'a test := 'a ilogic -> bool ilogic -> goal

val foldro :
  ('a ilogic -> 'b ilogic -> 'b ilogic -> goal) -> 'b ilogic -> 'a terms -> 'b ilogic -> goal

val mapo : ('a ilogic -> 'b ilogic -> goal) -> 'a terms -> 'b terms -> goal
val filtero : 'a test -> 'a terms -> 'a terms -> goal
val lookupo : 'a test -> 'a terms -> 'a ilogic option ilogic -> goal
val assoco : 'a ilogic -> ('a ilogic * 'b ilogic) terms -> 'b ilogic -> goal
val anyo : bool terms -> bool ilogic -> goal
val allo : bool terms -> bool ilogic -> goal
val lengtho : _ terms -> Std_nat.groundi -> goal
val appendo : 'a terms -> 'a terms -> 'a terms -> goal
val reverso : 'a terms -> 'a terms -> goal
val membero : 'a terms -> 'a ilogic -> goal
val nullo : _ groundi -> goal
val caro : 'a groundi -> 'a -> goal
val hdo : 'a groundi -> 'a -> goal
val cdro : 'a terms -> 'a terms -> goal
val tlo : 'a terms -> 'a terms -> goal
