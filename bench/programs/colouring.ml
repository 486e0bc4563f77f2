(* Colour a graph so that neighbours differ. Each vertex lists its earlier neighbours. *)
open OCanren
open OCanren.Std

let rec membero x xs = fresh (h t) (xs === h % t) (conde [ h === x; membero x t ])

let rec lookupo key table value =
  fresh (k v rest)
    (table === pair k v % rest)
    (conde [ k === key &&& (v === value); k =/= key &&& lookupo key rest value ])

let rec differso colour neighbours table =
  conde
    [ neighbours === nil ()
    ; fresh (vertex rest other)
        (neighbours === vertex % rest)
        (lookupo vertex table other)
        (colour =/= other)
        (differso colour rest table)
    ]

let rec extendo graph palette table res =
  conde
    [ graph === nil () &&& (res === table)
    ; fresh (vertex neighbours rest colour)
        (graph === pair vertex neighbours % rest)
        (membero colour palette)
        (differso colour neighbours table)
        (extendo rest palette (pair vertex colour % table) res)
    ]

let colouro graph palette res = extendo graph palette (nil ()) res

(* queries *)
let () =
  let vertex v =
    let earlier = if v = 0 then [] else (v - 1) :: Inputs.numbers ~seed:(v * 7919) 2 v in
    Std.pair !!v (Std.list inj (List.sort_uniq compare earlier))
  in
  let graph = Inputs.terms (List.init 8 vertex) in
  let palette = Std.list inj [ "red"; "green"; "blue"; "yellow" ] in
  Measure.all ~group:`Search "four colours" (colouro graph palette)
