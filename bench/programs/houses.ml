(* A puzzle of the zebra kind: five houses in a row, and clues about who has what. *)
open OCanren
open OCanren.Std

type 'a house = House of 'a * 'a * 'a * 'a

let house owner colour pet drink = !!(House (owner, colour, pet, drink))
let rec membero x xs = fresh (h t) (xs === h % t) (conde [ h === x; membero x t ])

let rec left_ofo a b xs =
  fresh (h t) (xs === h % t) (conde [ fresh rest (h === a) (t === b % rest); left_ofo a b t ])

let next_too a b xs = conde [ left_ofo a b xs; left_ofo b a xs ]

let clueso street =
  ?&
    [ fresh (a b c d e) (street === a % (b % (c % (d %< e))))
    ; fresh (pet drink) (membero (house !!"Ada" !!"red" pet drink) street)
    ; fresh (colour drink) (membero (house !!"Bo" colour !!"dog" drink) street)
    ; fresh (owner pet) (membero (house owner !!"green" pet !!"coffee") street)
    ; fresh (colour pet) (membero (house !!"Cy" colour pet !!"tea") street)
    ; fresh (o1 p1 d1 o2 p2 d2)
        (left_ofo (house o1 !!"white" p1 d1) (house o2 !!"green" p2 d2) street)
    ; fresh (c1 p1 d1 o2 p2 d2) (next_too (house !!"Di" c1 p1 d1) (house o2 !!"blue" p2 d2) street)
    ; fresh (o1 p1 d1 o2 c2 d2)
        (next_too (house o1 !!"yellow" p1 d1) (house o2 c2 !!"horse" d2) street)
    ; fresh (colour pet) (membero (house !!"Ed" colour pet !!"juice") street)
    ]

(* queries *)
let () = Measure.all ~group:`Known "streets" clueso

let () =
  Measure.all ~group:`Known "two houses known" (fun street ->
    fresh (c1 p1 d1 second o3 c3 p3 rest)
      (street === Std.(house !!"Di" c1 p1 d1 % (second % (house o3 c3 p3 !!"milk" % rest))))
      (clueso street))
