(* An interpreter for functions on lists, run backwards to find programs that fit examples. *)
open OCanren
open OCanren.Std

type 'e expression =
  | Input
  | Empty
  | Tail of 'e
  | Reverse of 'e
  | Append of 'e * 'e
  | Cons_head of 'e * 'e
  | If_empty of 'e * 'e * 'e

let rec appendo xs ys res =
  conde
    [ xs === nil () &&& (res === ys)
    ; fresh (h t rest) (xs === h % t) (res === h % rest) (appendo t ys rest)
    ]

let rec reverse_ontoo xs acc res =
  conde
    [ xs === nil () &&& (res === acc); fresh (h t) (xs === h % t) (reverse_ontoo t (h % acc) res) ]

let rec evalo e input res =
  conde
    [ e === !!Input &&& (res === input)
    ; e === !!Empty &&& (res === nil ())
    ; fresh (a h) (e === !!(Tail a)) (evalo a input (h % res))
    ; fresh (a xs) (e === !!(Reverse a)) (evalo a input xs) (reverse_ontoo xs (nil ()) res)
    ; fresh (a b xs ys)
        (e === !!(Append (a, b)))
        (evalo a input xs)
        (evalo b input ys)
        (appendo xs ys res)
    ; fresh (a b h t rest)
        (e === !!(Cons_head (a, b)))
        (res === h % rest)
        (evalo a input (h % t))
        (evalo b input rest)
    ; fresh (test yes no xs)
        (e === !!(If_empty (test, yes, no)))
        (evalo test input xs)
        (conde [ xs === nil () &&& evalo yes input res; xs =/= nil () &&& evalo no input res ])
    ]

let rec fitso e examples =
  conde
    [ examples === nil ()
    ; fresh (input output rest)
        (examples === pair input output % rest)
        (evalo e input output)
        (fitso e rest)
    ]

(* queries *)
let () =
  let example (input, output) = Std.pair (Std.list inj input) (Std.list inj output) in
  let examples = Std.list example [ [ 1; 2; 3 ], [ 1; 3; 2 ]; [ 4; 5; 6; 7 ], [ 4; 7; 6; 5 ] ] in
  Measure.first ~group:`Search "programs" 6 (fun e -> fitso e examples)
