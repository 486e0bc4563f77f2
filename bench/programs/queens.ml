(* Nothing to gain: the queens puzzle, whose time goes into permutations and disequalities. *)
open OCanren
open OCanren.Std

let rec selecto x xs rest =
  conde
    [ xs === x % rest
    ; fresh (h t others) (xs === h % t) (rest === h % others) (selecto x t others)
    ]

(* [up] and [down] are where the diagonals of a queen cross the column before [queens]. *)
let rec unattackedo up down queens =
  conde
    [ queens === nil ()
    ; fresh (row rest lower)
        (queens === row % rest)
        (conde
           [ down === Nat.succ lower &&& (row =/= lower); down === Nat.zero &&& (lower === down) ])
        (row =/= Nat.succ up)
        (unattackedo (Nat.succ up) lower rest)
    ]

let rec placeo rows placed queens =
  conde
    [ rows === nil () &&& (queens === placed)
    ; fresh (row others)
        (selecto row rows others)
        (unattackedo row row placed)
        (placeo others (row % placed) queens)
    ]

(* queries *)
let rows n = Std.nat_list (List.init n (fun i -> i + 1))
let () = Measure.all "six" (placeo (rows 6) (Std.nil ()))

let () =
  let rows = rows 6 and queens = Std.nat_list [ 2; 4; 6; 1; 3; 5 ] in
  Measure.all "check" (fun _ -> placeo rows (Std.nil ()) queens)

let () = Measure.first "eight" 1 (placeo (rows 8) (Std.nil ()))
