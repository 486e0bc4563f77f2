(* A small choice in the middle of a recursive conjunction: brackets balance if a counter that each
   symbol moves ends at zero. *)
open OCanren
open OCanren.Std

type symbol =
  | Open
  | Close
  | Other

let rec scano text depth ok =
  conde
    [ text === nil ()
      &&& conde
            [ depth === Nat.zero &&& (ok === !!true)
            ; fresh d (depth === Nat.succ d) (ok === !!false)
            ]
    ; fresh (symbol rest next fits rest_ok)
        (text === symbol % rest)
        (conde
           [ symbol === !!Open &&& (next === Nat.succ depth) &&& (fits === !!true)
           ; symbol === !!Close &&& (depth === Nat.succ next) &&& (fits === !!true)
           ; symbol === !!Close &&& (depth === Nat.zero) &&& (next === depth) &&& (fits === !!false)
           ; symbol === !!Other &&& (next === depth) &&& (fits === !!true)
           ])
        (scano rest next rest_ok)
        (Bool.ando fits rest_ok ok)
    ]

let balancedo text = scano text Nat.zero !!true

(* queries *)
let text =
  let node l r = (Open :: l) @ r @ [ Close ] in
  Std.list inj (Inputs.tree ~node ~leaf:(fun _ -> [ Other ]) 7)

let () = Measure.all ~group:`Known "check" (fun _ -> balancedo text)
let () = Measure.all ~group:`Known "texts" (Inputs.unknowns 6 balancedo)
let () = Measure.all "verdict" (scano text (Std.nat 1))
