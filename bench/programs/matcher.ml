(* A naive string matcher with a known pattern: after a mismatch it starts again one place on. *)
open OCanren
open OCanren.Std

type letter =
  | A
  | B
  | C

let rec scano pattern text whole start =
  conde
    [ pattern === nil ()
    ; fresh (p ps t ts)
        (pattern === p % ps)
        (text === t % ts)
        (conde
           [ p === t &&& scano ps ts whole start
           ; fresh (skipped next) (p =/= t) (start === skipped % next) (scano whole next whole next)
           ])
    ]

let containso pattern text = scano pattern text pattern text
let contains_aaabo text = containso (!!A % (!!A % (!!A %< !!B))) text

(* queries *)
let () =
  let noise = List.map (fun i -> if i = 0 then C else A) (Inputs.numbers 400 6) in
  let text = Std.list inj (noise @ [ A; A; A; B ]) in
  Measure.all ~group:`Known "search" (fun _ -> contains_aaabo text)

let () = Measure.first "texts" 100 contains_aaabo

let () =
  let text = Inputs.among 60 [ A; B; C ] in
  Measure.all "patterns" (Inputs.unknowns 4 (fun pattern -> containso pattern text))
