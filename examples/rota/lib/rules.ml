(* The rules of an on-call rota, as relations. A rota is a list with one name for each night. *)

open OCanren
open OCanren.Std

let rec amongo name names =
  fresh (first rest) (names === first % rest) (conde [ first === name; amongo name rest ])

(* [owed] has each name with the nights that this person still owes. [name] works one off. *)
let rec workso name owed after =
  fresh (who nights others)
    (owed === pair who nights % others)
    (conde
       [ fresh fewer (who === name) (nights === Nat.s fewer) (after === pair who fewer % others)
       ; fresh rest (who =/= name) (after === pair who nights % rest) (workso name others rest)
       ])

(* [nights] has who is free on each. Whoever had one of the last two nights is resting. *)
let rec coverso nights last before_last owed rota =
  conde
    [ nights === nil () &&& (rota === nil ())
    ; fresh (free later name rest after)
        (nights === free % later)
        (rota === name % rest)
        (amongo name free)
        (name =/= last)
        (name =/= before_last)
        (workso name owed after)
        (coverso later name last after rest)
    ]

let rotao nights owed rota = coverso nights !!"" !!"" owed rota

(* [b] is [a] with [x] in place of one [y]. *)
let rec replaceo y x a b =
  fresh (first rest rest') (a === first % rest)
    (conde
       [ first === y &&& (b === x % rest); b === first % rest' &&& replaceo y x rest rest' ])

(* In [b], two people have traded a night each. *)
let rec tradeo a b =
  fresh (x y rest rest') (a === x % rest) (b === y % rest')
    (conde [ x =/= y &&& replaceo y x rest rest'; x === y &&& tradeo rest rest' ])
