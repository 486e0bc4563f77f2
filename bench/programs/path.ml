(* A test that a list of vertices is a path in a graph, in the first-order shape that noCanren gives
   a functional program. With the result fixed to true it searches for paths. *)
open OCanren
open OCanren.Std

let rec eq_nato a b res =
  fresh both
    (both === pair a b)
    (conde
       [ both === pair Nat.zero Nat.zero &&& (res === !!true)
       ; fresh x (both === pair (Nat.succ x) Nat.zero) (res === !!false)
       ; fresh y (both === pair Nat.zero (Nat.succ y)) (res === !!false)
       ; fresh (x y) (both === pair (Nat.succ x) (Nat.succ y)) (eq_nato x y res)
       ])

let eq_edgeo a b res =
  fresh (both from_a to_a from_b to_b same_from same_to)
    (both === pair a b)
    (both === pair (pair from_a to_a) (pair from_b to_b))
    (eq_nato from_a from_b same_from)
    (eq_nato to_a to_b same_to)
    (conde
       [ same_from === !!false &&& (res === !!false); same_from === !!true &&& (res === same_to) ])

let rec has_edgeo edge graph res =
  conde
    [ graph === nil () &&& (res === !!false)
    ; fresh (first rest same)
        (graph === first % rest)
        (eq_edgeo edge first same)
        (conde
           [ same === !!true &&& (res === !!true); same === !!false &&& has_edgeo edge rest res ])
    ]

let rec is_patho vertices graph res =
  conde
    [ vertices === nil () &&& (res === !!true)
    ; fresh only (vertices === !<only) (res === !!true)
    ; fresh (a b rest linked rest_ok)
        (vertices === a % (b % rest))
        (has_edgeo (pair a b) graph linked)
        (is_patho (b % rest) graph rest_ok)
        (conde
           [ linked === !!false &&& (res === !!false); linked === !!true &&& (res === rest_ok) ])
    ]

let patho vertices graph = is_patho vertices graph !!true

(* queries *)
let graph =
  let ring = List.init 20 (fun i -> i, (i + 1) mod 20) in
  let chords = [ 0, 3; 5, 16; 10, 8; 15, 19; 3, 16; 5, 6; 1, 11; 7, 18; 18, 2; 4, 7 ] in
  Std.list (fun (a, b) -> Std.pair (Std.nat a) (Std.nat b)) (ring @ chords)

let paths length = Inputs.unknowns length (fun vertices -> patho vertices graph)
let () = Measure.first ~group:`Paper ~slow:true "seven vertices" 3 (paths 7)
let () = Measure.first "three vertices" 3 (paths 3)

let () =
  let tour = Std.nat_list (List.init 21 (fun i -> i mod 20)) in
  Measure.all ~group:`Known "check" (fun _ -> patho tour graph)

let () =
  let route = Std.nat_list [ 0; 1; 2 ] in
  Measure.first "graphs" 4 (fun graph -> patho route graph)
