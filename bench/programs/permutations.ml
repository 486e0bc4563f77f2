(* Little search for each answer, so that the cost of a call and of returning answers shows. *)
open OCanren
open OCanren.Std

let rec selecto x xs rest =
  conde
    [ xs === x % rest
    ; fresh (h t others) (xs === h % t) (rest === h % others) (selecto x t others)
    ]

let rec permutationo xs res =
  conde
    [ xs === nil () &&& (res === nil ())
    ; fresh (x rest others) (res === x % others) (selecto x xs rest) (permutationo rest others)
    ]

let noto a b = conde [ a === !!true &&& (b === !!false); a === !!false &&& (b === !!true) ]
let heado xs x = fresh rest (xs === x % rest)

(* queries *)
let () = Measure.all ~group:`Boundary "of seven" (permutationo (Inputs.ints 7))
let () = Measure.all ~group:`Boundary "of one" (permutationo (Inputs.ints 1))
let () = Measure.all ~group:`Boundary "negation" (noto !!true)
let () = Measure.all ~group:`Boundary "head of a long list" (heado (Inputs.ints 1000))
