(* A solver for puzzles of the zebra kind, whose clues are data. A house is a list of features. *)
open OCanren
open OCanren.Std

type 'fact clue =
  | Same of 'fact * 'fact
  | Left_of of 'fact * 'fact
  | Beside of 'fact * 'fact

let same a b = !!(Same (a, b))
let left_of a b = !!(Left_of (a, b))
let beside a b = !!(Beside (a, b))

let rec ntho n xs x =
  fresh (h t)
    (xs === h % t)
    (conde [ n === Nat.zero &&& (h === x); fresh m (n === Nat.succ m) (ntho m t x) ])

(* A fact gives the position of a feature, and its value. *)
let haso house fact = fresh (n value) (fact === pair n value) (ntho n house value)
let rec membero x xs = fresh (h t) (xs === h % t) (conde [ h === x; membero x t ])

let rec neighbourso a b street =
  fresh (h t)
    (street === h % t)
    (conde [ fresh rest (h === a) (t === b % rest); neighbourso a b t ])

let left_ofo a b street = fresh (l r) (neighbourso l r street) (haso l a) (haso r b)

let clueo clue street =
  fresh (a b)
    (conde
       [ fresh house (clue === same a b) (membero house street) (haso house a) (haso house b)
       ; clue === left_of a b &&& left_ofo a b street
       ; clue === beside a b &&& conde [ left_ofo a b street; left_ofo b a street ]
       ])

let rec solveo clues street =
  conde
    [ clues === nil ()
    ; fresh (clue rest) (clues === clue % rest) (clueo clue street) (solveo rest street)
    ]

(* queries *)
let fact n value = Std.pair (Std.nat n) !!value
let owner, colour, pet, drink, sport = fact 0, fact 1, fact 2, fact 3, fact 4

let clues =
  Inputs.terms
    [ same (owner "Ada") (colour "red"); beside (owner "Di") (colour "blue")
    ; same (owner "Bo") (pet "dog"); same (colour "green") (drink "coffee")
    ; same (owner "Cy") (drink "tea"); same (sport "chess") (pet "snail")
    ; same (colour "yellow") (sport "golf"); left_of (colour "white") (colour "green")
    ; beside (sport "polo") (pet "fox"); beside (sport "golf") (pet "horse")
    ; same (sport "judo") (drink "juice"); same (owner "Ed") (sport "darts")
    ; same (pet "zebra") (pet "zebra"); same (drink "water") (drink "water")
    ]

let () =
  let house = Inputs.unknowns 5 (fun _ -> success) in
  Measure.all ~group:`Search "street" (fun street ->
    fresh (a b c d e)
      (street === Inputs.terms [ a; b; c; d; e ])
      (?&(List.map house [ a; b; c; d; e ]))
      (haso a (owner "Di"))
      (haso c (drink "milk"))
      (solveo clues street))
