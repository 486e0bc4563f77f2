(* Every connective is built from nand, as in OCanren: truth tables would answer in another order. *)
open Logic
open Core

type ground = bool
type logic = bool Logic.logic
type groundi = bool ilogic

let truo = inj true
let falso = inj false
let reify : (groundi, logic) Reifier.t = reify
let prj_exn : (groundi, ground) Reifier.t = prj_exn

let ( |^ ) a b result =
  let row (x, y) = a === inj x &&& (b === inj y) &&& (result === inj (not (x && y))) in
  conde (List.map row [ false, false; false, true; true, false; true, true ])

let noto a result = (a |^ a) result
let ando a b result = Fresh.one (fun nand -> (a |^ b) nand &&& noto nand result)

let oro a b result =
  Fresh.two (fun not_a not_b -> noto a not_a &&& noto b not_b &&& (not_a |^ not_b) result)

let ( ~~ ) a = noto a truo
let ( && ) a b = ando a b truo
let ( || ) a b = oro a b truo
