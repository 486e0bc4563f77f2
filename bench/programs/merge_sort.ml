(* Merge sort on Peano numbers. *)
open OCanren
open OCanren.Std

let rec at_mosto x y res =
  conde
    [ x === Nat.zero &&& (res === !!true)
    ; fresh x' (x === Nat.succ x') (y === Nat.zero) (res === !!false)
    ; fresh (x' y') (x === Nat.succ x') (y === Nat.succ y') (at_mosto x' y' res)
    ]

let rec dealo xs left right =
  conde
    [ xs === nil () &&& (left === nil ()) &&& (right === nil ())
    ; fresh (h t rest) (xs === h % t) (left === h % rest) (dealo t right rest)
    ]

let rec mergeo xs ys res =
  conde
    [ xs === nil () &&& (res === ys)
    ; fresh (x xt) (xs === x % xt) (ys === nil ()) (res === xs)
    ; fresh (x xt y yt ordered rest)
        (xs === x % xt)
        (ys === y % yt)
        (at_mosto x y ordered)
        (conde
           [ ordered === !!true &&& (res === x % rest) &&& mergeo xt ys rest
           ; ordered === !!false &&& (res === y % rest) &&& mergeo xs yt rest
           ])
    ]

let rec sorto xs res =
  conde
    [ xs === nil () &&& (res === nil ())
    ; fresh x (xs === !<x) (res === xs)
    ; fresh (a b rest left right left' right')
        (xs === a % (b % rest))
        (dealo xs left right)
        (sorto left left')
        (sorto right right')
        (mergeo left' right' res)
    ]

(* queries *)
let () = Measure.all ~group:`Forward "sort" (sorto (Inputs.nats 300 16))
