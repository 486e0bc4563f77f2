open Support

let two () =
  let s = start () in
  let x = fresh s in
  s, x, fresh s

let is_empty (s : State.t) = s.store.disequalities == Tree.empty

let decided_at_once () =
  let s, x, y = two () in
  assert (apart (pair x (int 0)) (pair y (int 1)) s == s);
  assert (apart x (wrap x) s == s);
  assert (State.is_failed (apart (wrap x) (wrap x) s));
  assert (Unequal.is_certain s (wrap x) (int 0) && not (Unequal.is_certain s x y))

let binds_nothing () =
  let s, x, y = two () in
  let s = apart (pair x y) (pair (int 0) (int 1)) s in
  assert (State.walk s x == x && State.walk s y == y)

let all_parts () =
  let posted () =
    let s, x, y = two () in
    apart (pair x y) (pair (int 0) (int 1)) s, same x (int 0), same y (int 1), y
  in
  let s, first, second, _ = posted () in
  assert (holds (first s) && State.is_failed (second (first s)));
  let s, first, second, _ = posted () in
  assert (holds (second s) && State.is_failed (first (second s)));
  let s, _, _, y = posted () in
  assert (is_empty (same y (int 2) s))

let wildcards () =
  let s, x, y = two () in
  let s = State.branch (apart x (wrap (State.wildcard s)) s) in
  assert (State.is_failed (same x (wrap y) s) && holds (same x (int 0) s))

(* The alias moves it to the new variable, where OCanren finds it again at once. *)
let refined_twice () =
  let x, y, z = Script.(Var 2, Var 1, Var 0) in
  let aliased = Script.(Same (x, Wrap (Int 0), Fresh (Same (Var 2, Var 0, Stop)))) in
  let script = Script.(Fresh (Fresh (Fresh (Apart (Pair (x, y), Pair (Wrap z, z), aliased))))) in
  let kept = Script.[ [ Var 1, Int 0; Var 0, Int 0 ] ] in
  assert (List.map snd (Script.by_ocanren script) = [ kept ]);
  assert (List.map snd (Script.by_runtime script) = [ kept ])

let wildcard_in_a_value () =
  let s, x, _ = two () in
  let any () = State.wildcard s in
  assert (apart (pair x x) (pair (wrap (any ())) (any ())) s == s);
  assert (State.is_failed (apart (wrap (any ())) (any ()) s))

let shown () =
  let s, x, y = two () in
  let s = apart x (int 0) s in
  assert (Unequal.concerns s [ x ] && not (Unequal.concerns s [ y ]))

let handed_over () =
  let s, x, _ = two () in
  let state = Handover.lend (apart x (int 0) s) in
  assert (Host.unify x (int 0) state == Nil);
  match Host.diseq x (int 1) state with
  | Cons (state, _) ->
    let s = Handover.back s.store state in
    assert (List.map (fun n -> holds (same x (int n) s)) [ 0; 1; 2 ] = [ false; false; true ])
  | _ -> assert false

let tests =
  [ "random searches agree with OCanren's", Script.agree ~unequal:true
  ; "one that is decided is not kept", decided_at_once
  ; "posting one binds nothing", binds_nothing
  ; "one fails when all its parts hold, and goes when one cannot", all_parts
  ; "a wildcard matches anything", wildcards
  ; "but not a variable whose value has one", wildcard_in_a_value
  ; "one is refined as often as OCanren does it", refined_twice
  ; "one concerns only its own variables", shown
  ; "OCanren and we obey each other's", handed_over
  ]
