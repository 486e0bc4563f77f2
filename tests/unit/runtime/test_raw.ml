open Support

type sample = One of int | Two of int * int | Four of int * int * int * int

let raw = Raw.of_value

let heads () =
  assert Raw.supported;
  assert (Raw.head (raw (Two (1, 2))) = Raw.head_of 1 2);
  assert (Raw.size_in (Raw.head (raw (Four (1, 2, 3, 4)))) = 4);
  let old = raw (Two (Random.int 2, 2)) in
  Gc.full_major ();
  assert (Raw.head old = Raw.head_of 1 2);
  assert (Raw.is_node (Raw.head old));
  List.iter (fun it -> assert (not (Raw.is_node (Raw.head it)))) [ raw "a"; raw 1.5; raw succ ]

let nodes () =
  assert (Raw.to_value (Raw.node1 (Raw.head_of 0 1) (int 7)) = One 7);
  assert (Raw.to_value (Raw.node2 (Raw.head_of 1 2) (int 7) (int 8)) = Two (7, 8));
  assert (Raw.to_value (Raw.node (Raw.head_of 2 4) (Array.init 4 int)) = Four (0, 1, 2, 3));
  assert (Raw.to_value (pair (raw 1.5) (raw 2.5)) = (1.5, 2.5))

let mapped_fields () =
  let raised by x = if number x = 2 then int (2 + by) else x in
  List.iter
    (fun (before, after) ->
      assert (Raw.map_fields raised 0 (raw before) == raw before);
      assert (Raw.to_value (Raw.map_fields raised 1 (raw before)) = after);
      assert (before <> after))
    [ One 2, One 3; Two (1, 2), Two (1, 3); Four (1, 2, 5, 2), Four (1, 3, 5, 3) ]

let atoms () =
  assert (Raw.same_atom (raw "ab") (raw ("a" ^ String.make 1 'b')));
  assert (Raw.same_atom (raw 0.) (raw (-0.)));
  assert (not (Raw.same_atom (raw nan) (raw nan) || Raw.same_atom (raw "a") (raw 1.5)));
  match Raw.same_atom (raw succ) (raw succ) with
  | _ -> assert false
  | exception Invalid_argument _ -> ()

let seals () =
  assert Raw.seals_hold;
  let payload = ref 40 in
  let sealed = Raw.seal 1234 payload (fun it x -> !it + x) in
  Gc.compact ();
  assert (sealed 2 = 42);
  assert (Raw.is_sealed 1234 sealed && Raw.payload sealed == payload);
  assert (not (Raw.is_sealed 1235 sealed))

let strangers () =
  let sealed = Raw.seal Version.number () (fun () x -> x + 1) in
  let a = Random.int 9 and b = Random.int 9 and c = Random.int 9 in
  let rec even n = n = a || odd (n - 1) and odd n = n <> b && even (n - 1) in
  List.iter
    (fun it -> assert (not (Raw.is_sealed Version.number it)))
    [ succ; ( + ) a; (fun x -> sealed x); (fun x -> (a * x) + (b * c)) ];
  assert (not (Raw.is_sealed Version.number even || Raw.is_sealed Version.number odd))

let tests =
  [ "a head is the tag and the size, whatever the collector does", heads
  ; "nodes are OCaml's own constructors", nodes
  ; "map_fields copies only what changes", mapped_fields
  ; "atoms compare as in OCanren", atoms
  ; "a sealed closure runs, and shows its mark and payload", seals
  ; "other closures are not taken for sealed ones", strangers
  ]
