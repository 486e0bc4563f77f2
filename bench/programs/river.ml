(* A puzzle: a farmer ferries a wolf, a goat and a cabbage, and never leaves one with its meal. *)
open OCanren
open OCanren.Std

type bank =
  | Near
  | Far

type cargo =
  | Nothing
  | Wolf
  | Goat
  | Cabbage

type 'bank state = State of 'bank * 'bank * 'bank * 'bank

let state farmer wolf goat cabbage = !!(State (farmer, wolf, goat, cabbage))
let oppositeo a b = conde [ a === !!Near &&& (b === !!Far); a === !!Far &&& (b === !!Near) ]

let safeo s =
  fresh (farmer wolf goat cabbage)
    (s === state farmer wolf goat cabbage)
    (conde
       [ farmer === goat; oppositeo farmer goat &&& (farmer === wolf) &&& (farmer === cabbage) ])

let crosso cargo before after =
  fresh (here there wolf goat cabbage)
    (before === state here wolf goat cabbage)
    (oppositeo here there)
    (conde
       [ cargo === !!Nothing &&& (after === state there wolf goat cabbage)
       ; cargo === !!Wolf &&& (wolf === here) &&& (after === state there there goat cabbage)
       ; cargo === !!Goat &&& (goat === here) &&& (after === state there wolf there cabbage)
       ; cargo === !!Cabbage &&& (cabbage === here) &&& (after === state there wolf goat there)
       ])

let rec tripso plan before after =
  conde
    [ plan === nil () &&& (before === after)
    ; fresh (cargo rest next)
        (plan === cargo % rest)
        (crosso cargo before next)
        (safeo next)
        (tripso rest next after)
    ]

let solutiono plan =
  tripso plan (state !!Near !!Near !!Near !!Near) (state !!Far !!Far !!Far !!Far)

(* queries *)
let () = Measure.all ~group:`Known "eleven trips" (Inputs.unknowns 11 solutiono)
let () = Measure.first "plans" 25 solutiono

let () =
  let goal = state !!Far !!Far !!Far !!Far in
  Measure.all "starts" (Measure.two (fun s -> Inputs.unknowns 7 (fun plan -> tripso plan s goal)))
