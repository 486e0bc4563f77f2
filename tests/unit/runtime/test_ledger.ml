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
    let ledger, answer = ledger () and found = Array.make_matrix 4 3 0 in
    repeat 60 (fun () ->
      let side = Random.int 3 and n = Random.int 4 in
      let most = Array.fold_left max 0 found.(n) in
      found.(n).(side) <- found.(n).(side) + 1;
      let is_new = Ledger.admit ledger Ledger.[| Deep; Fair; Waiting |].(side) (answer (constant n)) in
      assert (is_new = (found.(n).(side) > most))))

let are_one a b =
  let ledger, answer = ledger () in
  assert (Ledger.admit ledger Deep (answer a));
  not (Ledger.admit ledger Fair (answer b))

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
  assert (Ledger.admit ledger Deep (but 0) && Ledger.admit ledger Fair (but 1));
  assert (not (Ledger.admit ledger Fair (but 0)))

let order_of_disequalities () =
  let s = start () in
  let x = fresh s in
  let ledger = Ledger.create (fun () -> [ x ]) in
  let but terms = List.fold_left (fun s t -> Fair.stated_diseq s x t) (State.branch s) terms in
  let a = pair (fresh s) (int 0) and b = pair (fresh s) (int 1) in
  assert (Ledger.admit ledger Deep (but [ a; b ]) && not (Ledger.admit ledger Fair (but [ b; a ])));
  assert (Ledger.admit ledger Waiting (but [ a ]))

let one_side () =
  let ledger = Ledger.create (fun () -> assert false) and s = start () in
  repeat 3 (fun () -> assert (Ledger.admit ledger Deep s))

let forgetting () =
  let after change =
    let ledger, answer = ledger () in
    let admit side n = Ledger.admit ledger side (answer (constant n)) in
    assert (admit Deep 0 && admit Fair 1);
    change ledger;
    let fair = admit Fair 0 in
    fair, admit Deep 1
  in
  assert (after ignore = (false, false));
  assert (after (fun it -> Ledger.retire it Fair) = (true, false));
  assert (after Ledger.restart = (true, true))

let tests =
  [ "an answer comes as often as from the side that found it most often", maximum
  ; "the numbers of variables do not count", renaming
  ; "atoms count by their value", atoms
  ; "disequalities count", disequalities
  ; "the order of disequalities does not count", order_of_disequalities
  ; "the answers of one side are not looked at", one_side
  ; "nothing is kept for a side that has retired", forgetting
  ]
