(* Reduction in the SKI calculus, run backwards to find a term with a given behaviour. *)
open OCanren

type ('name, 'term) term =
  | S
  | K
  | I
  | Atom of 'name
  | App of 'term * 'term

let atom name = !!(Atom name)
let app f x = !!(App (f, x))

let rec closedo t =
  conde
    [ t === !!S; t === !!K; t === !!I; fresh (f x) (t === app f x) (closedo f) (closedo x) ]

let rec stepo t next =
  conde
    [ t === app !!I next
    ; fresh y (t === app (app !!K next) y)
    ; fresh (x y z) (t === app (app (app !!S x) y) z) (next === app (app x z) (app y z))
    ; fresh (f x f') (t === app f x) (next === app f' x) (stepo f f')
    ; fresh (f x x') (t === app f x) (next === app f x') (stepo x x')
    ]

let rec reduceso t res = conde [ t === res; fresh next (stepo t next) (reduceso next res) ]

(* queries *)
let () =
  let x = atom !!"x" in
  Measure.first ~group:`Search "self-application" 4 (fun t ->
    closedo t &&& reduceso (app t x) (app x x))
