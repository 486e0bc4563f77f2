open Support

module Model = Map.Make (struct
  type t = Raw.t

  let compare a b = compare (index a) (index b)
end)

(* Stdlib.Map relies on this. *)
let rec height : _ Tree.t -> int = function
  | Empty -> 0
  | Node (low, _, _, high, stated) ->
    let a = height low and b = height high in
    assert (abs (a - b) <= 2 && stated = 1 + max a b);
    stated

let numbered bindings = List.map (fun (key, x) -> index key, x) bindings

let assert_same tree model =
  ignore (height tree);
  assert (numbered (items tree) = numbered (Model.bindings model));
  let i = Random.int 200 in
  assert (Tree.find i (-1) tree = Option.value (Model.find_opt (key i) model) ~default:(-1));
  assert (Tree.exists (fun _ x -> x = i) tree = Model.exists (fun _ x -> x = i) model);
  match Tree.highest tree with
  | Empty -> assert (Model.is_empty model)
  | Node (_, top, _, _, _) -> assert (index top = index (fst (Model.max_binding model)))

let against_map change () =
  repeat 30 (fun () ->
    let both = ref (Tree.empty, Model.empty) in
    repeat 200 (fun () ->
      both := change (key (Random.int 200)) (Random.int 200) !both;
      assert_same (fst !both) (snd !both)))

let add k x (tree, model) = Tree.add k x tree, Model.add k x model
let remove k (tree, model) = Tree.remove k tree, Model.remove k model
let add_or_remove k x both = if Random.int 3 = 0 then remove k both else add k x both

let add_sorted _ x (tree, model) =
  let from = Random.int (1 + (2 * Model.cardinal model)) in
  let indices = List.init (Random.int 12) (fun _ -> from + Random.int 30) in
  let sorted = List.rev_map (fun i -> key i, x + i) (List.sort_uniq compare indices) in
  Tree.add_sorted sorted tree, Model.add_seq (List.to_seq sorted) model

let add_by_turns k x (tree, model) =
  if Random.bool () then add_or_remove k x (tree, model)
  else Obj.magic (Model.add k x (Obj.magic tree)), Model.add k x model

let number_keys () =
  let tree = List.fold_left (fun tree i -> Tree.add (int i) () tree) Tree.empty [ 3; -1; 7; 3; 0 ] in
  assert (List.map (fun (k, ()) -> number k) (items (Tree.remove (int 0) tree)) = [ -1; 3; 7 ])

let tests =
  [ "add and remove agree with Stdlib.Map", against_map add_or_remove
  ; "add_sorted agrees with Stdlib.Map", against_map add_sorted
  ; "Stdlib.Map and we can add to one tree", against_map add_by_turns
  ; "a key may be a number", number_keys
  ]
