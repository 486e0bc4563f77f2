(* Typing in the simply typed lambda calculus with pairs, run backwards to find terms of a type. *)
open OCanren
open OCanren.Std

type ('name, 'ty) ty =
  | Base of 'name
  | Arrow of 'ty * 'ty
  | Product of 'ty * 'ty

type ('name, 'term) term =
  | Variable of 'name
  | Lambda of 'name * 'term
  | Apply of 'term * 'term
  | Both of 'term * 'term
  | First of 'term
  | Second of 'term

let base name = !!(Base name)
let arrow a b = !!(Arrow (a, b))
let product a b = !!(Product (a, b))

let rec lookupo x context ty =
  fresh (y t rest)
    (context === pair y t % rest)
    (conde [ y === x &&& (t === ty); y =/= x &&& lookupo x rest ty ])

let rec typeo context term ty =
  conde
    [ fresh x (term === !!(Variable x)) (lookupo x context ty)
    ; fresh (x body a b)
        (term === !!(Lambda (x, body)))
        (ty === arrow a b)
        (typeo (pair x a % context) body b)
    ; fresh (f arg a)
        (term === !!(Apply (f, arg)))
        (typeo context f (arrow a ty))
        (typeo context arg a)
    ; fresh (l r a b)
        (term === !!(Both (l, r)))
        (ty === product a b)
        (typeo context l a)
        (typeo context r b)
    ; fresh (p other) (term === !!(First p)) (typeo context p (product ty other))
    ; fresh (p other) (term === !!(Second p)) (typeo context p (product other ty))
    ]

(* queries *)
let () =
  let a = base !!"a" and b = base !!"b" in
  let ty = arrow (product a b) (product b a) in
  Measure.first ~group:`Search "swaps" 50 (fun term -> typeo (Std.nil ()) term ty)
