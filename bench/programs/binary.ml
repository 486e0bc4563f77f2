(* Binary arithmetic on numerals of any length, lowest bit first and with no leading zero. *)
open OCanren
open OCanren.Std

let positiveo n = fresh (bit rest) (n === bit % rest)

let rec succo n res =
  conde
    [ n === nil () &&& (res === !<(!!1))
    ; fresh rest (n === !!0 % rest) (positiveo rest) (res === !!1 % rest)
    ; fresh (rest carried) (n === !!1 % rest) (res === !!0 % carried) (succo rest carried)
    ]

let digito carry a b sum carry_out =
  conde
    [ a === b &&& (sum === carry) &&& (carry_out === a) &&& conde [ a === !!0; a === !!1 ]
    ; conde [ a === !!0 &&& (b === !!1); a === !!1 &&& (b === !!0) ]
      &&& (carry_out === carry)
      &&& conde [ carry === !!0 &&& (sum === !!1); carry === !!1 &&& (sum === !!0) ]
    ]

let carryo carry n res = conde [ carry === !!0 &&& (res === n); carry === !!1 &&& succo n res ]

(* [n] is [bit] followed by [rest]. *)
let splito n bit rest =
  n === bit % rest &&& conde [ bit === !!1; bit === !!0 &&& positiveo rest ]

let rec add_carryo carry x y res =
  conde
    [ x === nil () &&& carryo carry y res
    ; y === nil () &&& positiveo x &&& carryo carry x res
    ; fresh (a xt b yt sum rest next)
        (res === sum % rest)
        (splito x a xt)
        (splito y b yt)
        (digito carry a b sum next)
        (add_carryo next xt yt rest)
    ]

let addo x y res = add_carryo !!0 x y res

(* 5n = n + 4n *)
let times_fiveo n res =
  conde [ n === nil () &&& (res === nil ()); positiveo n &&& addo n (!!0 % (!!0 % n)) res ]

(* queries *)
let numeral seed bits = Std.list inj (Inputs.numbers ~seed (bits - 1) 2 @ [ 1 ])
let () = Measure.all ~group:`Known "times five" (times_fiveo (numeral 1 400))

let () =
  let res = numeral 2 9 in
  Measure.all "summands" (Measure.two (fun x y -> addo x y res))

let () = Measure.first "multiples" 200 (Measure.two times_fiveo)
