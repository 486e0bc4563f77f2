(* Insertion sort over the comparisons of Std, which return a boolean. *)
open OCanren
open OCanren.Std

let rec inserto x sorted res =
  conde
    [ sorted === nil () &&& (res === !<x)
    ; fresh (h t)
        (sorted === h % t)
        (conde
           [ res === x % sorted &&& Nat.leo x h !!true
           ; fresh rest (res === h % rest) (Nat.leo x h !!false) (inserto x t rest)
           ])
    ]

let rec sorto xs res =
  conde
    [ xs === nil () &&& (res === nil ())
    ; fresh (h t sorted) (xs === h % t) (sorto t sorted) (inserto h sorted res)
    ]

(* queries *)
let () = Measure.all ~group:`Known "sort" (sorto (Inputs.nats 40 20))

let () =
  let res = Std.nat_list [ 0; 1; 2; 3 ] in
  Measure.first "permutations" 18 (Inputs.unknowns 4 (fun xs -> sorto xs res))
