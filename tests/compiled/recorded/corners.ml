(* What native code relies on beyond the order of answers: numbers, errors, counters and layout.
   The .expected file is recorded from real OCanren. *)
open OCanren

let ask ?(n = 6) label goal =
  Printf.printf "%s\n" label;
  try
    run q goal (fun answer -> answer#reify Transcript.show)
    |> Stream.take ~n
    |> List.iter (Printf.printf "  %s\n")
  with
  | e -> Printf.printf "  raises %s\n" (Transcript.exn e)

let ask2 label goal = ask label (fun q -> fresh (a b) (q === Std.pair a b) (goal a b))
let ask3 label goal = ask2 label (fun a bc -> fresh (b c) (bc === Std.pair b c) (goal a b c))

(* Variable numbers, and when the relation that is passed in is applied. *)
let () =
  let open Std in
  let loud goal a b =
    Printf.printf "  builds %s\n" (reify_in_empty Transcript.show (pair a b));
    goal a b
  in
  ask3 "appendo" List.appendo;
  ask2 "reverso" List.reverso;
  ask2 "lengtho" List.lengtho;
  ask2 "membero" List.membero;
  ask3 "assoco" List.assoco;
  ask2 "caro and cdro" (fun a b -> List.caro a b ||| List.cdro a !<b);
  ask2 "mapo" (List.mapo (loud ( =/= )));
  ask2 "foldro" (List.foldro (fun x -> loud (fun rest all -> all === x % rest)) (nil ()));
  ask2 "filtero" (List.filtero (loud (eqo !!1)));
  ask2 "lookupo" (List.lookupo (loud (neqo !!1)));
  let beyond goal a b = fresh last (goal a b) (fresh x (last === x) (a =/= x)) in
  ask2 "anyo" (beyond List.anyo);
  ask2 "allo" (beyond List.allo);
  Stdlib.List.iter
    (fun (name, goal) -> ask3 name goal)
    Nat.[ "addo", addo; "mulo", mulo; "maxo", maxo; "mino", mino ];
  Stdlib.List.iter (fun (name, goal) -> ask3 name goal) Nat.[ "leo", leo; "lto", lto ]

(* Errors. *)
let () =
  ask "closure" (fun q -> q === !!print_endline);
  ask "boxed integer" (fun q -> q === Std.some !!1L);
  ask "floats" (fun _ -> !![| 1.5 |] =/= !![| 1.5 |]);
  ask "nan" (fun _ -> !!nan === !!nan);
  let stray = ref !!0 in
  ask "leaks" (fun q -> stray := q; success);
  ask "stray variable" (fun q -> q === !stray);
  ask "stray variable inside" (fun q -> q =/= Std.some !stray);
  ask "only_head of nothing" (fun _ -> only_head failure);
  ask "only_head of Failure" (fun _ -> only_head (defer (failwith "late")));
  ask "only_head of an early Failure" (fun _ -> only_head (call_fresh (fun _ -> failwith "early")));
  ask "no branches" (fun _ -> conde []);
  ask "no conjuncts" (fun _ -> ?&[]);
  let lost q = structural q reify (fun _ -> raise Not_found) in
  ask "Not_found when posted" lost;
  ask "Not_found later" (fun q -> lost q &&& (q === !!1))

let () =
  let loop _ = fresh x (x === Std.some x) in
  ask "occurs" loop;
  Runconf.occurs_check_off ();
  ask "occurs check off" loop;
  ask "closure, unchecked" (fun _ -> fresh x (x === Std.some !!print_endline));
  Runconf.occurs_check_on ()

let () =
  let open PrunesControl in
  let counted q =
    let check _ = Printf.printf "  checks after %d skips\n" (skipped_prunes ()); true in
    ?&(structural q reify check :: (q =/= !!0) :: List.init 14 (fun _ -> q === q))
  in
  enable_skips ~on:true;
  ask "default skips" counted;
  set_max_skips 4;
  incr ();
  ask "four skips" counted;
  Printf.printf "exceeded: %b\n" (is_exceeded ());
  enable_skips ~on:false

let () =
  let edge a b = conde (List.map (fun (x, y) -> a === !!x &&& (b === !!y)) [ 1, 2; 2, 3; 3, 1 ]) in
  let path = Tabling.(tabledrec two) (fun path a b -> edge a b ||| fresh c (path a c) (edge c b)) in
  ask2 "left recursion" path;
  ask2 "from the table" path;
  let apart = Tabling.(tabled (succ two)) (fun a b c -> fresh x (a === Std.pair x b) (x =/= c)) in
  ask3 "tabled constraints" apart;
  ask3 "tabled constraints again" apart;
  let either p = fresh (a b) (p === Std.pair a b) (p =/= Std.pair !!1 !!2) in
  ask "several answers in one" (Tabling.(tabled one) either)

(* Memory, as far as it can be printed. *)
let () =
  let field path x = List.fold_left Obj.field (Obj.repr x) path in
  let int path x : int = Obj.obj (field path x) in
  let waiting = Stream.suspend ~is_ready:(fun () -> true) (fun () -> Stream.single 7) in
  List.iter
    (fun stream -> Printf.printf "stream tag %d\n" (Obj.tag (Obj.repr stream)))
    [ Stream.nil; Stream.single 7; Stream.from_fun (fun () -> Stream.nil); waiting ];
  Printf.printf "ready %b\n" (Obj.obj (field [ 0; 0; 0 ] waiting) ());
  Printf.printf "resumes with %d\n" (Stream.hd (Obj.obj (field [ 0; 0; 1 ] waiting) ()));
  let inspect x (st : State.t) =
    Printf.printf "  anchor %d, query %d\n" (int [ 0; 0 ] x) (int [ 1 ] x);
    Printf.printf "  next %d, scope %d\n" (int [ 0; 1 ] st) (int [ 4 ] st);
    Printf.printf "  waits on %d as number %d\n" (int [ 2; 1; 2 ] st) (int [ 2; 2; 1 ] st);
    Printf.printf "  newest check is on %d\n" (int [ 3; 0; 0; 2 ] st);
    Printf.printf "  its predicate says %b\n" (Obj.obj (field [ 3; 0; 1; 1 ] st) (Value 0));
    Stream.single st
  in
  ask2 "state" (fun a b ->
    let differs n = function Value m -> m <> n | Var _ -> true in
    Std.pair a b =/= Std.pair !!1 !!2
    &&& structural a reify (differs 1)
    &&& structural b reify (differs 0)
    &&& Obj.magic (inspect a))
