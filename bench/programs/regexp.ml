(* A matcher of regular expressions with a known expression: any word that ends in abb. *)
open OCanren
open OCanren.Std

type letter =
  | A
  | B

type ('letter, 're) regexp =
  | Letter of 'letter
  | Alt of 're * 're
  | Seq of 're * 're
  | Star of 're

let letter c = !!(Letter c)
let alt a b = !!(Alt (a, b))
let seq a b = !!(Seq (a, b))
let star a = !!(Star a)

(* [re] matches a prefix of [text] and leaves [rest]. *)
let rec prefixo re text rest =
  conde
    [ fresh c (re === letter c) (text === c % rest)
    ; fresh (a b) (re === alt a b) (conde [ prefixo a text rest; prefixo b text rest ])
    ; fresh (a b middle) (re === seq a b) (prefixo a text middle) (prefixo b middle rest)
    ; fresh a
        (re === star a)
        (conde [ text === rest; fresh middle (prefixo a text middle) (prefixo re middle rest) ])
    ]

let matcho re text = prefixo re text (nil ())

let ends_in_abbo text =
  let a = letter !!A and b = letter !!B in
  matcho (seq (star (alt a b)) (seq a (seq b b))) text

(* queries *)
let () =
  let noise = List.map (fun i -> if i = 0 then A else B) (Inputs.numbers 300 2) in
  let text = Std.list inj (noise @ [ A; B; B ]) in
  Measure.all ~group:`Known "match" (fun _ -> ends_in_abbo text)

let () = Measure.all ~group:`Known "words" (Inputs.unknowns 8 ends_in_abbo)

let () =
  let text = Std.list inj [ A; B; A ] in
  Measure.first "expressions" 100 (fun re -> matcho re text)
