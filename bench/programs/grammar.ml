(* A top-down parser for any context-free grammar without left recursion. *)
open OCanren
open OCanren.Std

type 'name symbol =
  | Word of 'name
  | Phrase of 'name

let word w = !!(Word w)
let phrase name = !!(Phrase name)

let rec ruleo rules name body =
  fresh (rule others)
    (rules === rule % others)
    (conde [ rule === pair name body; ruleo others name body ])

(* [symbols] derive the part of [text] before [rest]. *)
let rec deriveo rules symbols text rest =
  conde
    [ symbols === nil () &&& (text === rest)
    ; fresh (w others after)
        (symbols === word w % others)
        (text === w % after)
        (deriveo rules others after rest)
    ; fresh (name others body after)
        (symbols === phrase name % others)
        (ruleo rules name body)
        (deriveo rules body text after)
        (deriveo rules others after rest)
    ]

let parseo rules start text = deriveo rules !<(phrase start) text (nil ())

(* queries *)
let rules =
  let symbol s = if s.[0] >= 'A' && s.[0] <= 'Z' then phrase !!s else word !!s in
  let rule (name, body) = Std.pair !!name (Std.list symbol (String.split_on_char ' ' body)) in
  Std.list rule
    [ "Sum", "Product"; "Sum", "Product + Sum"; "Product", "Atom"; "Product", "Atom * Product"
    ; "Atom", "x"; "Atom", "y"; "Atom", "( Sum )"
    ]

(* The text with an unknown for each question mark. *)
let rec with_holes words k =
  match words with
  | [] -> k (Std.nil ())
  | "?" :: rest -> call_fresh (fun w -> with_holes rest (fun text -> k Std.(w % text)))
  | w :: rest -> with_holes rest (fun text -> k Std.(!!w % text))

let () =
  let words = String.split_on_char ' ' "( x ? ? ) * ? + y ? ? ? x" in
  Measure.all ~group:`Search "holes" (fun answer ->
    with_holes words (fun text -> answer === text &&& parseo rules !!"Sum" text))
