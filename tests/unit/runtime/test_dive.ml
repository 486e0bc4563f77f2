open Dive_term

let copied x = Dive_copy.constant (Raw.of_value x)
let one, two, three = Raw.head_of 0 1, Raw.head_of 0 2, Raw.head_of 0 3

(* Strings of each length around that of a digest, which differ in one byte or in their length. *)
let atoms () =
  let variants n =
    let changed at = String.init n (fun i -> if i = at then '\255' else '\000') in
    List.init (n + 1) changed
  in
  let texts = List.concat (List.init 11 variants) and s = Dive.create 0 in
  let agree a b =
    let x = copied a and y = copied (Bytes.to_string (Bytes.of_string b)) in
    assert (Dive.equal s x y = (a = b) && Dive.unify s x y = (a = b));
    assert (Dive.differ s x y = (a <> b))
  in
  List.iter (fun a -> List.iter (agree a) texts) texts;
  assert (Dive.equal s (copied 0.) (copied (-0.)));
  assert (not (Dive.equal s (copied 1.5) (copied 2.5) || Dive.equal s (copied 0.) (copied "")))

let rec random_term leaf depth =
  let part () = random_term leaf (depth - 1) in
  match if depth = 0 then 0 else Random.int 5 with
  | 0 -> leaf ()
  | 1 | 2 -> node1 one (part ())
  | 3 -> node2 two (part ()) (part ())
  | _ -> node3 three (part ()) (part ()) (part ())

let ground_terms () =
  let s = Dive.create 0 and term () = random_term (fun () -> int (Random.int 2)) 2 in
  Support.repeat 5000 (fun () ->
    let a = term () and b = term () in
    assert (Dive.equal s a b = (a = b)))

(* The variable is met directly, through a chain of others, or inside what one is bound to. *)
let occurrences () =
  Support.repeat 2000 (fun () ->
    let s = Dive.create 0 and used = ref false in
    let v = Dive.var s and alias = Dive.var s and far = Dive.var s and holder = Dive.var s in
    assert (Dive.bind s far alias && Dive.bind s alias v && Dive.bind s holder (node1 one far));
    let leaf () =
      match Random.int 12 with
      | (0 | 1 | 2) as i ->
        used := true;
        List.nth [ v; far; holder ] i
      | i -> if i < 8 then int i else Dive.var s
    in
    let t = random_term leaf 3 in
    assert (Dive.absent s v t = not !used))

let tests = [ "atoms", atoms; "ground terms", ground_terms; "occurrences", occurrences ]
