(* Runs the scenario that the command line names on fixtures/native/relations.ml, and prints its
   answers. *)
open OCanren
open Relations

let ( % ) = Std.( % )
let stream goal = run q goal (fun answer -> answer#reify Answers.show)
let all goal = Stream.take (stream goal)
let first n goal = Stream.take ~n (stream goal)
let ints xs = Std.list ( !! ) xs
let split xs q = Fresh.two (fun a b -> q === Std.pair a b &&& appendo a b xs)
let rec build n step base = if n = 0 then base else build (n - 1) step (step n base)
let cells n = build n (fun i rest -> !!i % rest) (Std.nil ())
let nest n leaf core = build n (fun _ inner -> !!(Wrap (inner, leaf))) core
let million = 1_000_000
let one = Std.nat 1
let sameo a b = sameo one a b
let aparto a b = aparto one a b
let within a b = within one a b

(* OCanren's own walks would overflow the stack, so a large result goes on to native code only. *)
let through relation input check = all (fun q -> Fresh.one (fun x -> relation input x &&& check x q))

let until wanted goal =
  let rec search stream =
    match Stream.msplit stream with
    | Some (answer, rest) -> if answer = wanted then [ answer ] else search rest
    | None -> []
  in
  search (stream goal)

let rec at_most n env xs =
  match reify env xs with
  | Value (Std.List.Cons (_, rest)) -> n > 0 && at_most (n - 1) env rest
  | _ -> true

let rec side_by_side a b =
  match Stream.msplit a with
  | Some (answer, rest) -> answer :: side_by_side b rest
  | None -> Stream.take b

let agree answers others = [ string_of_int (List.length answers); string_of_bool (List.for_all (( = ) answers) others) ]
let attempt f = try f () with Invalid_argument _ | Failure _ -> [ "raised" ]

let scenario = function
  | "forward" -> all (appendo (ints [ 1; 2 ]) (ints [ 3 ]))
  | "backward" -> all (split (ints [ 1; 2; 3 ]))
  | "aliased" -> all (fun q -> appendo q q (ints [ 1; 2; 1; 2 ]))
  | "cycle refused" -> all (fun q -> within q q)
  | "floats" ->
    all (fun _ -> Fresh.one (fun x -> membero x (ints [ 1.5; 0.; -0. ]) &&& membero x (ints [ 0.; 1.5 ])))
  | "record" ->
    Stream.take (run q (pointo one) (fun p -> p#reify (fun env p ->
      let { x; y } = prj_exn env p in
      Printf.sprintf "%s %F" (prj_exn env x) (prj_exn env y))))
  | "variants" ->
    all (spello !!(`B !!(`C (!!(`A !!`End), !!(`A !!`End)))))
    @ all (fun q -> Fresh.two (fun w x -> q === Std.pair w x &&& spello !!(`B w) (x % Std.nil ())))
  | "record in a variant" ->
    all (fun q -> varianto !!"one" !!1.5 (!!(`At { x = q; y = !!1.5 }) % Std.nil ()))
  | "record in a constructor" ->
    all (fun q -> shapeso !!"one" !!1.5 (!!(At { x = q; y = !!1.5 }) % (!!Dot % Std.nil ())))
  | "wildcard" ->
    all (fun q ->
      Fresh.one (fun x ->
        unlikeo !!1 (x % Std.nil ()) &&& membero q (ints [ 1; 2; 3 ]) &&& (x === !!(Some (!!0, q)))))
  | "committed" -> all (first_member (ints [ 1; 2 ])) @ all (committed (Std.nat 3))
  | "parts" -> first 3 short_list
  | "standard" -> first 1 (standard (ints [ 1; 2; 3 ]))
  | "sibling" -> all (from_sibling one !!Sibling.Home)
  | "plain parameter" -> all (fun q -> tagged 2 (q % Std.nil ())) @ all (fun q -> tagged 4 (q % Std.nil ()))
  | "functor" ->
    let module A = Make (struct let label = "a" end) in
    let module B = Make (struct let label = "b" end) in
    all (fun q -> A.labelso (q % Std.nil ())) @ all (fun q -> B.labelso (q % Std.nil ()))
  | "variables in a functor" ->
    let fill item xs = let module F = Fill (struct let item = item end) in F.fillo xs in
    let pairs item xs = let module F = Fill (struct let item = item end) in F.pairso !!0 xs in
    all (fun q -> fill q (ints [ 1; 1 ]))
    @ all (fun q -> q === !!2 &&& fill q (ints [ 2 ]))
    @ all (fun q -> q =/= !!3 &&& fill q (ints [ 3 ]))
    @ all (fun q -> fill q (q % (!!4 % Std.nil ())))
    @ all (fun q -> pairs q (!!(Some (!!0, !!5)) % Std.nil ()))
  | "disequality ends it" ->
    all (fun q -> wc (fun a -> wc (fun b -> q =/= !!0 % (a % b))) &&& tagged 0 q)
  | "structural ends it" -> all (fun q -> structural q (at_most 2) Fun.id &&& tagged 0 q)
  | "closure" -> attempt (fun () -> all (fun q -> sameo !!succ !!succ &&& (q === !!1)))
  | "nan" -> all (fun q -> conde [ sameo !!nan !!nan &&& (q === !!1); q === !!2 ])
  | "cyclic data" ->
    let rec ring = 1 :: ring in
    all (fun _ -> conde [ membero !!ring (Std.nil ()); success ])
  | "no occurs check" ->
    Runconf.occurs_check_off ();
    all (fun _ -> Fresh.one (fun x -> within x x))
  | "long list" -> through (fun xs -> appendo xs (ints [ 7 ])) (cells million) lasto
  | "long recursion" -> through copyo (cells million) lasto
  | "long open list" ->
    all (fun q -> Fresh.two (fun x ys ->
      appendo (Std.nil ()) (build million (fun _ rest -> x % rest) (q % Std.nil ())) ys &&& lasto ys !!5))
  | "wide function" ->
    let a = !!1 in
    all (rotateo (cells million) a a a a a a a a a)
  | "wide search" ->
    let a = Std.nil () in
    all (fun q -> Fresh.one (fun x -> dead_endo (build 500_000 (fun _ rest -> x % rest) (Std.nil ())) a a a a a a a q))
  | "deep first field" ->
    let deep () = nest 200_000 !!1 !!Core in
    through rewrapo (deep ()) (fun x q -> sameo x (deep ()) &&& (q === !!1))
  | "deep unknown" ->
    all (fun q -> Fresh.one (fun x ->
      sameo x (nest 200_000 !!1 q) &&& sameo x (nest 200_000 !!1 !!Core)))
  | "deep cycle" -> all (fun q -> sameo q (nest 200_000 !!1 q))
  | "deep disequality" ->
    let deep leaf = nest 200_000 !!1 !!(Wrap (!!Core, !!leaf)) in
    all (fun q -> conde [ aparto (deep 1) (deep 1) &&& (q === !!1); aparto (deep 1) (deep 2) &&& (q === !!2) ])
  | "read twice" ->
    let s = stream (split (cells 40)) in
    let once = Stream.take s in
    agree once [ Stream.take s; Stream.take s ]
  | "read from the middle" ->
    let s = stream (repeatso (Std.nat 8) (cells 10)) in
    let start, rest = Stream.retrieve ~n:13 s in
    let _, later = Stream.retrieve ~n:4 rest in
    let whole = start @ Stream.take rest in
    let from_later = Stream.take later in
    agree whole [ start @ Stream.take rest; Stream.take ~n:17 s @ from_later; Stream.take s ]
  | "read side by side" ->
    let s = stream (split (cells 40)) and other = stream (split (cells 40)) in
    let doubled = List.concat_map (fun it -> [ it; it ]) (Stream.take (stream (split (cells 40)))) in
    agree doubled [ side_by_side s s; side_by_side s other ]
  | "read beside a finaliser" ->
    let input = cells 2000 in
    let s = stream (fun q -> delay (fun () -> ignoring input q)) in
    let rec position n s =
      match Stream.msplit s with Some ("#0", rest) -> position (n + 1) rest | _ -> [ string_of_int n ]
    in
    let calm = position 0 s in
    let rec busy () = Gc.finalise_last (fun () -> ignore (Sys.opaque_identity (cells 100)); busy ()) (ref 0) in
    Gc.set { (Gc.get ()) with minor_heap_size = 4096 };
    busy ();
    agree calm [ position 0 s ]
  | "beside a spin" -> List.sort compare (first 2 (beside_spin one))
  | "beside a growing term" -> first 1 (beside_growth one)
  | "beside a growing heap" ->
    let answers = first 1 (beside_heap one (Std.nat 18)) in
    answers @ [ string_of_bool ((Gc.quick_stat ()).top_heap_words < 100 * million) ]
  | "beside a flood" -> until "#1" beside_flood
  | "beside a flood that is refused" ->
    let rec late n q = if n = 0 then q === !!1 else delay (fun () -> late (n - 1) q) in
    first 1 (fun q -> conde [ Fresh.three (fun a b c -> appendo a b c &&& failure); late 200 q ])
  | "sorting by guessing" ->
    let before = Gc.minor_words () in
    let answers = first 1 (sorto (Std.nat_list [ 4; 3; 2; 1 ])) in
    answers @ [ string_of_bool (Gc.minor_words () -. before < 2e8) ]
  | "left recursion" -> until "<0>(<0>(#0))" digo
  | "repeats" -> all (repeatso (Std.nat 9) (ints [ 1; 2; 1; 3 ]))
  | "first of many" -> List.map (fun _ -> "answer") (first 1 (bitso (Std.nat 60)))
  | "after many failures" -> first 1 (late_answer (Std.nat 60) !!2)
  | "across a gap" -> first 8 (gapo (Std.nat 60) (Std.nat 61) (ints [ 1; 2; 3 ]))
  | "across a gap to the end" -> all (gapo (Std.nat 15) (Std.nat 16) (ints [ 1; 2; 3 ]))
  | name -> failwith name

let () = List.iter print_endline (scenario Sys.argv.(1))
