open Support

let three () =
  let s = start () in
  s, fresh s, fresh s, fresh s

let in_place x = (Host.variable_of x).value <> None

let private_and_shared () =
  let s, x, y, _ = three () in
  let s = State.branch (same x (int 1) s) in
  let left = same y (int 2) s and right = same y (int 3) s in
  assert (in_place x && not (in_place y));
  assert (State.walk left y == int 2 && State.walk right y == int 3 && State.walk s y == y)

let older_to_younger () =
  let s, x, y, _ = three () in
  let older, younger = if index x < index y then x, y else y, x in
  assert (State.walk (same younger older s) older == younger)

let cycles () =
  List.iter
    (fun between ->
      let refused goals =
        let s, x, y, z = three () in
        let step s (a, b) = assert (holds s); same a b (between s) in
        assert (State.is_failed (List.fold_left step s (goals x y z)))
      in
      refused (fun x _ _ -> [ x, wrap x ]);
      refused (fun x y _ -> [ pair x y, pair y (wrap x) ]);
      refused (fun x y z -> [ y, wrap x; z, pair (int 0) y; x, wrap z ]);
      refused (fun x y z -> [ y, wrap x; x, z; z, wrap y ]))
    [ Fun.id; State.branch ]

let burying () =
  let s, x, y, z = three () in
  assert (Mark.is_on_top (Host.variable_of y));
  assert (holds (same x (wrap y) s));
  assert (Mark.is_buried (Host.variable_of y) && not (Mark.is_on_top (Host.variable_of y)));
  assert (Mark.is_on_top (Host.variable_of z))

(* [x] is ground in the first branch only, and must not be marked so for the second. *)
let ground_in_one_branch () =
  let s, x, y, z = three () in
  let s = State.branch (same x (wrap y) s) in
  assert (holds (s |> same y (int 1) |> same z (wrap x)));
  assert (not (Mark.is_ground (Host.variable_of x)));
  assert (State.is_failed (same y (wrap x) s))

let ground_everywhere () =
  let s, x, y, _ = three () in
  assert (holds (s |> same x (wrap (int 1)) |> same y (wrap x)));
  assert (Mark.is_ground (Host.variable_of x))

let unchecked () =
  let s, x, _, _ = three () in
  OCanren.Runconf.occurs_check_off ();
  Fun.protect ~finally:OCanren.Runconf.occurs_check_on (fun () -> assert (holds (same x (wrap x) s)))

let deep () =
  let rec nest n t = if n = 0 then t else nest (n - 1) (pair t (int n)) in
  let s, x, y, _ = three () and depth = 500_000 in
  assert (State.is_failed (same x (nest depth x) s));
  assert (State.is_failed (same (nest depth (int 0)) (nest depth (int 1)) s));
  assert (State.walk (same (nest depth y) (nest depth (int 1)) s) y == int 1)

(* Each match of an unbound part makes a new alias of it. *)
let aliases () =
  let s, x, _, _ = three () in
  let s = ref (State.branch s) in
  repeat 5_000 (fun () -> s := same x (fresh !s) !s);
  assert (!s.count < 100)

(* A stream that is read again makes [y] again, while [x] still holds the earlier one. *)
let made_again () =
  let s, q, x, _ = three () in
  let y = fresh s in
  let again () = State.variable s (index y) in
  let s = s |> same q (wrap x) |> same x y in
  let y' = again () and y'' = again () in
  assert (State.is_failed (s |> same x y' |> same q y'));
  assert (State.walk (s |> same y'' x |> same y'' (int 1)) x == int 1)

let tests =
  [ "random searches agree with OCanren's", Script.agree ~unequal:false
  ; "only a variable that no other branch sees is bound in place", private_and_shared
  ; "the older of two variables is bound", older_to_younger
  ; "the occurs check looks through bindings of both kinds", cycles
  ; "a variable that goes into a value is buried", burying
  ; "one branch's bindings make nothing ground", ground_in_one_branch
  ; "a ground value is marked", ground_everywhere
  ; "a variable that is made again joins its earlier self", made_again
  ; "the occurs check can be off", unchecked
  ; "deep terms need no deep stack", deep
  ; "shortening a chain of aliases keeps the recent bindings few", aliases
  ]
