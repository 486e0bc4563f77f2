(* A set as a binary search tree, with bit strings for keys. *)
open OCanren
open OCanren.Std

type ('key, 'tree) tree =
  | Leaf
  | Node of 'tree * 'key * 'tree

type order =
  | Less
  | Equal
  | Greater

let node left key right = !!(Node (left, key, right))

let rec compareo xs ys order =
  conde
    [ xs === nil () &&& (ys === nil ()) &&& (order === !!Equal)
    ; fresh (x xt y yt)
        (xs === x % xt)
        (ys === y % yt)
        (conde
           [ x === y &&& compareo xt yt order
           ; x === !!false &&& (y === !!true) &&& (order === !!Less)
           ; x === !!true &&& (y === !!false) &&& (order === !!Greater)
           ])
    ]

let rec inserto key tree res =
  conde
    [ tree === !!Leaf &&& (res === node !!Leaf key !!Leaf)
    ; fresh (left here right order)
        (tree === node left here right)
        (compareo key here order)
        (conde
           [ order === !!Equal &&& (res === tree)
           ; fresh sub (order === !!Less) (res === node sub here right) (inserto key left sub)
           ; fresh sub (order === !!Greater) (res === node left here sub) (inserto key right sub)
           ])
    ]

let rec insert_allo keys tree res =
  conde
    [ keys === nil () &&& (res === tree)
    ; fresh (key rest next)
        (keys === key % rest)
        (inserto key tree next)
        (insert_allo rest next res)
    ]

(* queries *)
let () =
  let key n = Std.list inj (List.init 10 (fun bit -> (n lsr bit) land 1 = 1)) in
  Measure.all ~group:`Forward "build" (insert_allo (Std.list key (Inputs.numbers 300 1024)) !!Leaf)
