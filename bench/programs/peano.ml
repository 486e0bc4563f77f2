(* Peano arithmetic: a polynomial with known coefficients, evaluated by Horner's rule. *)
open OCanren
open OCanren.Std

let rec addo x y sum =
  conde
    [ x === Nat.zero &&& (sum === y)
    ; fresh (px rest) (x === Nat.succ px) (sum === Nat.succ rest) (addo px y rest)
    ]

let rec mulo x y product =
  conde
    [ x === Nat.zero &&& (product === Nat.zero)
    ; fresh (px rest) (x === Nat.succ px) (mulo px y rest) (addo y rest product)
    ]

let rec hornero coefficients x res =
  conde
    [ coefficients === nil () &&& (res === Nat.zero)
    ; fresh (c higher inner scaled)
        (coefficients === c % higher)
        (hornero higher x inner)
        (mulo inner x scaled)
        (addo c scaled res)
    ]

(* 1 + 3x + 2x^2 *)
let polynomialo x res = hornero (nat 1 % (nat 3 %< nat 2)) x res

(* queries *)
let () = Measure.all ~group:`Known "value" (polynomialo (Std.nat 30))

let () =
  let res = Std.nat 231 in
  Measure.first "root" 1 (fun x -> polynomialo x res)

let () = Measure.all "product" (mulo (Std.nat 40) (Std.nat 40))
