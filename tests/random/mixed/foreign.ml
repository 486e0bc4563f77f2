(* Goals that the optimizer neither reads nor compiles. *)
open OCanren
open Tree

let same a b = a === b
let either a b = conde [ a === !!(S b); a =/= b; fresh x (b === !!(C (x, a))) ]
let rec above a b = conde [ a === b; fresh x (b === !!(S x)) (above a x) ]

let watching a b =
  debug_var !!(C (a, b)) Probe.show (fun seen ->
    Probe.note (String.concat " | " seen);
    success)

let pruning a b =
  let small view =
    Probe.note (Probe.text view);
    match view with
    | Value node -> Probe.size node < 6
    | Var _ -> true
  in
  structural !!(C (a, b)) Probe.deep small

let cyclic =
  let edge a b = conde [ a === !!Z &&& (b === !!N); a === !!N &&& (b === !!(S !!Z)); b === !!Z ] in
  Tabling.(tabledrec two) (fun path a b -> edge a b ||| fresh c (path a c) (edge c b))

(* Succeeds after so many suspensions. *)
let rec after turns = if turns = 0 then success else defer (after (turns - 1))

let relay (relation : relation) a b =
  Probe.sees_order ();
  fresh x (x === b) (relation a x)

let both (first : goal) second =
  Probe.sees_order ();
  first &&& second
