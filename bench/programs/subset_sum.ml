(* Which of the given Peano numbers add up to a given total. *)
open OCanren
open OCanren.Std

let rec addo x y sum =
  conde
    [ x === Nat.zero &&& (y === sum)
    ; fresh (x' sum') (x === Nat.succ x') (sum === Nat.succ sum') (addo x' y sum')
    ]

let rec subset_sumo numbers total chosen =
  conde
    [ numbers === nil () &&& (total === Nat.zero) &&& (chosen === nil ())
    ; fresh (n rest)
        (numbers === n % rest)
        (conde
           [ fresh (left others)
               (chosen === n % others)
               (addo n left total)
               (subset_sumo rest left others)
           ; subset_sumo rest total chosen
           ])
    ]

(* queries *)
let () =
  let numbers = Std.nat_list (List.map Int.succ (Inputs.numbers 14 12)) in
  Measure.all ~group:`Search "subsets" (subset_sumo numbers (Std.nat 28))
