(* A table of facts, joined with itself three times for each element of a list. *)
open OCanren
open OCanren.Std

let montho month next season =
  conde
    [ month === !!"jan" &&& (next === !!"feb") &&& (season === !!"winter")
    ; month === !!"feb" &&& (next === !!"mar") &&& (season === !!"winter")
    ; month === !!"mar" &&& (next === !!"apr") &&& (season === !!"spring")
    ; month === !!"apr" &&& (next === !!"may") &&& (season === !!"spring")
    ; month === !!"may" &&& (next === !!"jun") &&& (season === !!"spring")
    ; month === !!"jun" &&& (next === !!"jul") &&& (season === !!"summer")
    ; month === !!"jul" &&& (next === !!"aug") &&& (season === !!"summer")
    ; month === !!"aug" &&& (next === !!"sep") &&& (season === !!"summer")
    ; month === !!"sep" &&& (next === !!"oct") &&& (season === !!"autumn")
    ; month === !!"oct" &&& (next === !!"nov") &&& (season === !!"autumn")
    ; month === !!"nov" &&& (next === !!"dec") &&& (season === !!"autumn")
    ; month === !!"dec" &&& (next === !!"jan") &&& (season === !!"winter")
    ]

let nexto month next = fresh season (montho month next season)
let seasono month season = fresh next (montho month next season)

(* Sown in [month], it ripens two months later. *)
let harvesto month season = fresh (a b) (nexto month a) (nexto a b) (seasono b season)

let rec plano months seasons =
  conde
    [ months === nil () &&& (seasons === nil ())
    ; fresh (m ms s ss) (months === m % ms) (seasons === s % ss) (harvesto m s) (plano ms ss)
    ]

(* queries *)
let () =
  let months = Inputs.among 400 [ "jan"; "mar"; "apr"; "jun"; "aug"; "sep"; "nov"; "dec" ] in
  Measure.all ~group:`Known "seasons" (plano months)

let () =
  let seasons = Inputs.among 5 [ "winter"; "spring"; "summer"; "autumn" ] in
  Measure.all ~group:`Known "months" (fun months -> plano months seasons)
