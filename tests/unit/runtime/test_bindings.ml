open Support
module Model = Map.Make (Int)

type branch = { recent : Bindings.recent; settled : Bindings.t; model : int Model.t }

let env = { Host.id = 0; next = 0 }
let inherited = [ 1, 100; 5, 500; 64, 6400 ]
let base = List.fold_left (fun tree (i, x) -> Tree.add (key i) (int x) tree) Tree.empty inherited
let root () = { recent = No_more; settled = Bindings.of_tree base; model = Model.of_seq (List.to_seq inherited) }

(* An index may come twice, as it does when a chain of variables is shortened. *)
let extended it =
  let i = Random.int 300 and x = Random.int 1000 in
  if it.recent != No_more && Random.int 6 = 0
  then { it with recent = No_more; settled = Bindings.settle it.recent it.settled }
  else { it with recent = Recent (i, int x, it.recent); model = Model.add i x it.model }

(* Branches grow from each other, and are looked at in no order. *)
let among_branches check () =
  repeat 10 (fun () ->
    let branches = Array.make 8 (root ()) in
    repeat 2_000 (fun () ->
      branches.(Random.int 8) <- extended branches.(Random.int 8);
      if Random.int 10 = 0 then check branches.(Random.int 8)))

let finds it =
  for i = 0 to 300 do
    let expected = Option.value (Model.find_opt i it.model) ~default:(-1) in
    assert (number (Bindings.find i (int (-1)) it.recent it.settled) = expected)
  done

let agrees tree it =
  assert (List.map (fun (k, x) -> index k, number x) (items tree) = Model.bindings it.model)

let exports it =
  agrees (Bindings.to_tree env it.recent it.settled) it;
  finds it;
  let is_bound (k, _) = Model.mem (index k) it.model in
  assert (List.for_all is_bound (items (Bindings.base it.settled)))

(* As a generator does: an answer, and a little more on the branch that goes on. *)
let exports_a_series =
  let series = ref Series.start in
  fun start ->
    let branch = ref start in
    repeat 10 (fun () ->
      let answer = extended !branch in
      series := Series.advance !series env answer.recent answer.settled;
      agrees (Series.tree !series env answer.recent) answer;
      repeat (Random.int 7) (fun () -> branch := extended !branch))

let exports_once () =
  let settled = Bindings.settle (Recent (2, int 0, No_more)) (Bindings.of_tree base) in
  assert (Bindings.to_tree env No_more settled == Bindings.to_tree env No_more settled)

let tests =
  [ "each branch finds its own newest binding", among_branches finds
  ; "OCanren's map gets the bindings of one branch", among_branches exports
  ; "a series of answers shares its work", among_branches exports_a_series
  ; "settled bindings go into OCanren's map once", exports_once
  ]
