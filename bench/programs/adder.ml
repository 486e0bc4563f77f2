(* Table-driven relations: a ripple-carry adder wired from the truth tables of its gates. *)
open OCanren
open OCanren.Std

let xoro a b res =
  conde
    [ a === !!0 &&& (b === !!0) &&& (res === !!0)
    ; a === !!0 &&& (b === !!1) &&& (res === !!1)
    ; a === !!1 &&& (b === !!0) &&& (res === !!1)
    ; a === !!1 &&& (b === !!1) &&& (res === !!0)
    ]

let ando a b res =
  conde
    [ a === !!0 &&& (b === !!0) &&& (res === !!0)
    ; a === !!0 &&& (b === !!1) &&& (res === !!0)
    ; a === !!1 &&& (b === !!0) &&& (res === !!0)
    ; a === !!1 &&& (b === !!1) &&& (res === !!1)
    ]

let half_addero a b sum carry = xoro a b sum &&& ando a b carry

let full_addero carry_in a b sum carry_out =
  fresh (partial first second)
    (half_addero a b partial first)
    (half_addero partial carry_in sum second)
    (xoro first second carry_out)

(* Words of one width, lowest bit first. The sum must fit. *)
let rec rippleo carry xs ys sums =
  conde
    [ xs === nil () &&& (ys === nil ()) &&& (sums === nil ()) &&& (carry === !!0)
    ; fresh (x xt y yt s st next)
        (xs === x % xt)
        (ys === y % yt)
        (sums === s % st)
        (full_addero carry x y s next)
        (rippleo next xt yt st)
    ]

let addo xs ys sums = rippleo !!0 xs ys sums

(* queries *)
let word seed width top = Std.list inj (Inputs.numbers ~seed (width - 1) 2 @ [ top ])
let () = Measure.all ~group:`Known "add" (addo (word 1 300 0) (word 2 300 0))

let () =
  let xs = word 1 300 0 and sums = word 3 300 1 in
  Measure.all ~group:`Known "subtract" (fun ys -> addo xs ys sums)

let () =
  let sums = word 3 9 1 in
  Measure.all ~group:`Known "summands" (Measure.two (fun xs ys -> addo xs ys sums))
