(* Peano numbers. *)
open Logic
open Core

type 'a t =
  | O
  | S of 'a

type ground = ground t
type logic = logic t Logic.logic
type groundi = groundi t ilogic
type injected = groundi

let map f = function
  | O -> O
  | S n -> S (f n)

let rec of_int n : ground = if n > 0 then S (of_int (n - 1)) else O

let rec to_int : ground -> int = function
  | O -> 0
  | S n -> to_int n + 1

let rec nat (n : ground) : groundi = inj (map nat n)
let rec reify env (n : groundi) : logic = Std_data.reify_with (map (reify env)) env n
let rec prj_exn env (n : groundi) : ground = map (prj_exn env) (Logic.prj_exn env n)
let zero : groundi = inj O
let succ (n : groundi) : groundi = inj (S n)
let o, s, one = zero, succ, succ zero

(* Both numbers are positive, and [relation] holds of their predecessors. *)
let below a b relation =
  Fresh.two (fun pa pb -> a === succ pa &&& (b === succ pb) &&& relation pa pb)

let rec addo a b sum = a === zero &&& (sum === b) ||| below a sum (fun a sum -> addo a b sum)

let rec mulo a b product =
  let positive pa rest = a === succ pa &&& addo b rest product &&& mulo pa b rest in
  a === zero &&& (product === zero) ||| Fresh.two positive

let exceeds a b = a =/= zero &&& (b === zero)

let rec leo a b holds =
  conde
    [ a === zero &&& (holds === inj true)
    ; exceeds a b &&& (holds === inj false)
    ; below a b (fun a b -> leo a b holds)
    ]

let rec gto a b holds =
  conde
    [ exceeds a b &&& (holds === inj true)
    ; a === zero &&& (holds === inj false)
    ; below a b (fun a b -> gto a b holds)
    ]

let geo a b = leo b a
let lto a b = gto b a
let ( + ) = addo
let ( * ) = mulo
let ( <= ) a b = leo a b (inj true)
let ( >= ) a b = geo a b (inj true)
let ( < ) a b = lto a b (inj true)
let ( > ) a b = gto a b (inj true)
let maxo a b m = m === a &&& (a >= b) ||| (m === b &&& (a < b))
let mino a b m = m === a &&& (a <= b) ||| (m === b &&& (a > b))
