(* A test that a substitution unifies two terms, in the first-order shape that noCanren gives a
   functional program. With the result fixed to true it searches for unifiers. *)
open OCanren
open OCanren.Std

type ('name, 'args) term =
  | Variable of 'name
  | Constr of 'name * 'args

let variable v = !!(Variable v)
let constr name args = !!(Constr (name, args))

let rec eq_nato a b res =
  fresh both
    (both === pair a b)
    (conde
       [ both === pair Nat.zero Nat.zero &&& (res === !!true)
       ; fresh x (both === pair (Nat.succ x) Nat.zero) (res === !!false)
       ; fresh y (both === pair Nat.zero (Nat.succ y)) (res === !!false)
       ; fresh (x y) (both === pair (Nat.succ x) (Nat.succ y)) (eq_nato x y res)
       ])

(* A substitution lists what each variable is bound to, if anything. *)
let rec bindingo v subst res =
  conde
    [ subst === nil () &&& (res === none ())
    ; fresh (first rest)
        (subst === first % rest)
        (conde
           [ v === Nat.zero &&& (first === res)
           ; fresh earlier (v === Nat.succ earlier) (bindingo earlier rest res)
           ])
    ]

let rec unifieso subst a b res =
  fresh both
    (both === pair a b)
    (conde
       [ fresh (f xs g ys same_name same_args)
           (both === pair (constr f xs) (constr g ys))
           (eq_nato f g same_name)
           (unifies_allo subst xs ys same_args)
           (conde
              [ same_name === !!false &&& (res === !!false)
              ; same_name === !!true &&& (res === same_args)
              ])
       ; fresh (v g ys bound)
           (both === pair (variable v) (constr g ys))
           (bindingo v subst bound)
           (conde
              [ bound === none () &&& (res === !!false)
              ; fresh t (bound === some t) (unifieso subst t b res)
              ])
       ; fresh (f xs w bound)
           (both === pair (constr f xs) (variable w))
           (bindingo w subst bound)
           (conde
              [ bound === none () &&& (res === !!false)
              ; fresh t (bound === some t) (unifieso subst a t res)
              ])
       ; fresh (v w bound_v)
           (both === pair (variable v) (variable w))
           (bindingo v subst bound_v)
           (conde
              [ fresh t (bound_v === some t) (unifieso subst t b res)
              ; fresh bound_w
                  (bound_v === none ())
                  (bindingo w subst bound_w)
                  (conde
                     [ fresh t (bound_w === some t) (res === !!false)
                     ; bound_w === none () &&& eq_nato v w res
                     ])
              ])
       ])

and unifies_allo subst xs ys res =
  fresh both
    (both === pair xs ys)
    (conde
       [ both === pair (nil ()) (nil ()) &&& (res === !!true)
       ; fresh (x xt y yt heads tails)
           (both === pair (x % xt) (y % yt))
           (unifieso subst x y heads)
           (unifies_allo subst xt yt tails)
           (conde [ heads === !!false &&& (res === !!false); heads === !!true &&& (res === tails) ])
       ])

let unifiero subst a b = unifieso subst a b !!true

(* queries *)
let v i = variable (Std.nat i)
let c name args = constr (Std.nat name) (Inputs.terms args)

let () =
  let a = c 0 [ v 0; c 1 [] ] and b = c 0 [ c 1 []; v 0 ] in
  Measure.first ~group:`Paper "unifier" 1 (fun subst -> unifiero subst a b)

let subst = Std.list Std.some [ c 1 []; v 0; c 2 [ v 1; v 0 ] ]

let () =
  let full leaf = Inputs.tree ~node:(fun l r -> c 3 [ l; r ]) ~leaf:(fun _ -> leaf) 7 in
  let a = full (v 2) and b = full (c 2 [ c 1 []; v 1 ]) in
  Measure.all ~group:`Known "check" (fun _ -> unifiero subst a b)

let () = Measure.first "terms" 10 (unifiero subst (c 2 [ v 0; c 1 [] ]))
