(* Nothing to gain: single recursions over a list, with no argument known. *)
open OCanren
open OCanren.Std

let rec appendo xs ys res =
  conde
    [ xs === nil () &&& (res === ys)
    ; fresh (h t rest) (xs === h % t) (res === h % rest) (appendo t ys rest)
    ]

let rec reverse_ontoo xs acc res =
  conde
    [ xs === nil () &&& (res === acc); fresh (h t) (xs === h % t) (reverse_ontoo t (h % acc) res) ]

(* queries *)
let () = Measure.all "append" (appendo (Inputs.ints 800) (Inputs.ints 1))

let () =
  let res = Inputs.ints 500 in
  Measure.all "splits" (Measure.two (fun xs ys -> appendo xs ys res))

let () = Measure.all "reverse" (reverse_ontoo (Inputs.ints 800) (Std.nil ()))
