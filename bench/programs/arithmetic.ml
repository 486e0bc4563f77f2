(* Binary addition and multiplication that end in every direction, by the method of Kiselyov, Byrd,
   Friedman and Shan. A numeral has its lowest bit first, and no leading zero. *)
open OCanren
open OCanren.Std

let positiveo n = fresh (bit rest) (n === bit % rest)
let above_oneo n = fresh (a b rest) (n === a % (b % rest))

let full_addero carry x y sum out =
  conde
    [ ?&[ carry === !!0; x === !!0; y === !!0; sum === !!0; out === !!0 ]
    ; ?&[ carry === !!1; x === !!0; y === !!0; sum === !!1; out === !!0 ]
    ; ?&[ carry === !!0; x === !!1; y === !!0; sum === !!1; out === !!0 ]
    ; ?&[ carry === !!1; x === !!1; y === !!0; sum === !!0; out === !!1 ]
    ; ?&[ carry === !!0; x === !!0; y === !!1; sum === !!1; out === !!0 ]
    ; ?&[ carry === !!1; x === !!0; y === !!1; sum === !!0; out === !!1 ]
    ; ?&[ carry === !!0; x === !!1; y === !!1; sum === !!0; out === !!1 ]
    ; ?&[ carry === !!1; x === !!1; y === !!1; sum === !!1; out === !!1 ]
    ]

let rec addero carry n m res =
  conde
    [ carry === !!0 &&& (m === nil ()) &&& (n === res)
    ; carry === !!0 &&& (n === nil ()) &&& (m === res) &&& positiveo m
    ; carry === !!1 &&& (m === nil ()) &&& defer (addero !!0 n !<(!!1) res)
    ; carry === !!1 &&& (n === nil ()) &&& positiveo m &&& defer (addero !!0 !<(!!1) m res)
    ; fresh (low high)
        (n === !<(!!1))
        (m === !<(!!1))
        (res === low %< high)
        (full_addero carry !!1 !!1 low high)
    ; n === !<(!!1) &&& long_addero carry n m res
    ; m === !<(!!1) &&& above_oneo n &&& above_oneo res &&& defer (addero carry !<(!!1) n res)
    ; above_oneo n &&& long_addero carry n m res
    ]

and long_addero carry n m res =
  fresh (a b c next x y z)
    (n === a % x)
    (m === b % y)
    (positiveo y)
    (res === c % z)
    (positiveo z)
    (full_addero carry a b c next)
    (addero next x y z)

let pluso n m res = addero !!0 n m res

(* [partial] is shorter than [product], and no longer than [n] and [m] together. *)
let rec boundedo partial product n m =
  conde
    [ partial === nil () &&& positiveo product
    ; fresh (a b c x y z)
        (partial === a % x)
        (product === b % y)
        (conde
           [ n === nil () &&& (m === c % z) &&& boundedo x y z (nil ())
           ; n === c % z &&& boundedo x y z m
           ])
    ]

let rec timeso n m res =
  conde
    [ n === nil () &&& (res === nil ())
    ; positiveo n &&& (m === nil ()) &&& (res === nil ())
    ; n === !<(!!1) &&& positiveo m &&& (m === res)
    ; above_oneo n &&& (m === !<(!!1)) &&& (n === res)
    ; fresh (x z)
        (n === !!0 % x)
        (positiveo x)
        (res === !!0 % z)
        (positiveo z)
        (above_oneo m)
        (timeso x m z)
    ; fresh (x y) (n === !!1 % x) (positiveo x) (m === !!0 % y) (positiveo y) (timeso m n res)
    ; fresh (x y partial)
        (n === !!1 % x)
        (positiveo x)
        (m === !!1 % y)
        (positiveo y)
        (boundedo partial res n m)
        (timeso x m partial)
        (pluso (!!0 % partial) m res)
    ]

(* queries *)
let rec bits n = if n = 0 then [] else (n mod 2) :: bits (n / 2)
let numeral n = Std.list inj (bits n)
let long seed length = Std.list inj (Inputs.numbers ~seed (length - 1) 2 @ [ 1 ])

let () =
  let product = numeral 231 in
  Measure.all ~group:`Search "factors" (Measure.two (fun n m -> timeso n m product))

let () = Measure.first ~group:`Search "products" 300 (Measure.three timeso)
let () = Measure.all ~group:`Forward "long sum" (pluso (long 1 1200) (long 2 1200))
