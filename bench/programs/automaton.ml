(* A finite automaton that is run from a known table: binary numerals divisible by three. *)
open OCanren
open OCanren.Std

let rec membero x xs =
  fresh (h t) (xs === h % t) (conde [ h === x; membero x t ])

let rec acceptso table final state word =
  conde
    [ word === nil () &&& membero state final
    ; fresh (symbol rest next)
        (word === symbol % rest)
        (membero (triple state symbol next) table)
        (acceptso table final next rest)
    ]

let multiple_of_threeo word =
  let edge state symbol next = triple !!state !!symbol !!next in
  let table =
    edge 0 0 0 % (edge 0 1 1 % (edge 1 0 2 % (edge 1 1 0 % (edge 2 0 1 %< edge 2 1 2))))
  in
  acceptso table !<(!!0) !!0 word

(* queries *)
let () =
  let digits = Inputs.numbers 200 2 in
  (* A numeral written three times over, at an even length, is a multiple of three. *)
  let word = Std.list inj (digits @ digits @ digits) in
  Measure.all ~group:`Known "accept" (fun _ -> multiple_of_threeo word)

let () = Measure.all ~group:`Known "words" (Inputs.unknowns 10 multiple_of_threeo)
let () = Measure.first "any" 300 multiple_of_threeo
