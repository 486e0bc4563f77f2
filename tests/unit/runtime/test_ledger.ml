open Support

(* A ledger, and the answer in which its variable has the value that a function builds. *)
let ledger () =
  let s = start () in
  let x = fresh s in
  let s = State.branch s in
  Ledger.create (fun () -> [ x ]), fun value -> same x (value s) s

let constant n _ = int n

let maximum () =
  repeat 300 (fun () ->
    let ledger, answer = ledger () and found = Array.make_matrix 2 4 0 in
    repeat 40 (fun () ->
      let side = Random.int 2 and n = Random.int 4 in
      found.(side).(n) <- found.(side).(n) + 1;
      let is_new = Ledger.admit ledger ~rival:true (if side = 0 then Deep else Fair) (answer (constant n)) in
      assert (is_new = (found.(side).(n) > found.(1 - side).(n)))))

let are_one a b =
  let ledger, answer = ledger () in
  assert (Ledger.admit ledger ~rival:true Deep (answer a));
  not (Ledger.admit ledger ~rival:true Fair (answer b))

let renaming () =
  let distinct s = pair (fresh s) (fresh s) and twice s = let y = fresh s in pair y y in
  assert (are_one distinct distinct && are_one twice twice && not (are_one distinct twice))

let atoms () =
  let atom x _ = Raw.of_value x in
  assert (are_one (atom "a") (atom (String.make 1 'a')) && not (are_one (atom "a") (atom "b")));
  assert (are_one (atom 0.) (atom (-0.)) && not (are_one (atom 1.) (atom 2.)));
  assert (not (are_one (constant 128) (constant 0) || are_one (constant (-1)) (constant 1)))

let disequalities () =
  let s = start () in
  let x = fresh s in
  let ledger = Ledger.create (fun () -> [ x ]) and but n = Fair.stated_diseq (State.branch s) x (int n) in
  assert (Ledger.admit ledger ~rival:true Deep (but 0) && Ledger.admit ledger ~rival:true Fair (but 1));
  assert (not (Ledger.admit ledger ~rival:true Fair (but 0)))

let one_side () =
  let ledger = Ledger.create (fun () -> assert false) and s = start () in
  repeat 3 (fun () -> assert (Ledger.admit ledger ~rival:true Deep s))

let forgetting () =
  let after change =
    let ledger, answer = ledger () in
    let admit side n = Ledger.admit ledger ~rival:true side (answer (constant n)) in
    assert (admit Deep 0 && admit Fair 1);
    change ledger;
    let fair = admit Fair 0 in
    fair, admit Deep 1
  in
  assert (after ignore = (false, false));
  assert (after (fun it -> Ledger.forget it Deep) = (true, false));
  assert (after Ledger.clear = (true, true))

let tests =
  [ "an answer comes as often as from the side that found it more often", maximum
  ; "the numbers of variables do not count", renaming
  ; "atoms count by their value", atoms
  ; "disequalities count", disequalities
  ; "the answers of one side are not looked at", one_side
  ; "a side's lead can be forgotten", forgetting
  ]
