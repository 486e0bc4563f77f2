(* No unification here succeeds, because [PrunesControl] would count it. *)

let is_record x fields = (not (Raw.is_int x)) && Raw.head x = Raw.head_of 0 fields
let five, six = Raw.int 5, Raw.int 6

let after goal state =
  match goal state with
  | Host.Cons (next, Host.Nil) -> Some next
  | _ -> None

let holds goal state test = Stdlib.Option.fold ~none:false ~some:test (after goal state)
let fails goal state = goal state == Host.Nil

let only tree =
  match tree with
  | Tree.Node (Tree.Empty, key, x, Tree.Empty, 1) when is_record (Raw.of_value tree) 5 -> key, x
  | _ -> raise Exit

let has_layout x raw =
  is_record x 6
  && is_record (Raw.field x 0) 1
  && is_record raw 5
  && is_record (Raw.field raw 0) 2
  && Stdlib.List.for_all (fun i -> Raw.field raw i == Raw.int 0) [ 1; 2; 3 ]
  &&
  let v = Host.variable_of x and state : Host.state = Raw.to_value raw in
  v.Host.query == state.Host.env.Host.id
  && v.Host.index + 1 == state.Host.env.Host.next
  && v.Host.scope == state.Host.branch
  && v.Host.scope > 0
  && v.Host.value == None
  && v.Host.unequal == []

let has_functions () =
  Stdlib.List.for_all
    (fun name -> Host.original name != Host.missing)
    [ "wc"; "only_head"; "condo2"; "debug_var"; "structural" ]

let has_streams state =
  let waiter = { Host.is_ready = (fun () -> false); resume = (fun () -> Host.Nil) } in
  let waiting _ = Host.Waiting [ waiter ] and yes state = Host.Cons (state, Host.Nil) in
  let tag goal = Raw.head (Raw.of_value (goal state)) in
  tag (Host.diseq five six) = tag yes
  && tag (Host.delay (fun () -> yes)) = tag (fun _ -> Host.Thunk waiter.Host.resume)
  && tag (Host.conj waiting yes) = tag waiting

let has_bindings x y (state : Host.state) =
  let bound = { state with Host.bindings = Tree.add y six (Tree.singleton x five) } in
  let in_place scope =
    let z = Host.variable state.Host.env scope 0 None in
    ignore (Host.unify (Raw.of_value (z, five)) (Raw.of_value (six, six))
              { state with Host.branch = scope });
    (Host.variable_of z).Host.value
  in
  fails (Host.diseq (Raw.of_value (x, y)) (Raw.of_value (five, six))) bound
  && in_place (Mark.new_scope ()) = Some six
  && in_place Host.no_scope = None

let has_disequalities x y state =
  let posted a b =
    match after (Host.diseq a b) state with
    | Some next ->
      let key, numbered = only next.Host.disequalities in
      let id, disequality = only numbered in
      key, (Raw.to_value id : int), disequality
    | None -> raise Exit
  in
  let key, id, alias = posted y x in
  let highest, next_id, _ = posted (Raw.of_value (x, y)) (Raw.of_value (five, six)) in
  key == x && snd (only alias) == y && highest == y && next_id = id + 1
  && fails (Host.wc (fun w -> Host.diseq x w)) state
  && fails
       (Host.wc (fun w ->
          Host.diseq (Raw.int (Host.variable_of w).Host.index) (Raw.int Host.wildcard_index)))
       state

let has_prunes x state =
  let reifier _ t = t and accepts _ = true in
  holds (Host.structural x reifier accepts) state (fun next ->
    match next.Host.prunes with
    | [ ((t, functions) as prune) ] ->
      is_record (Raw.of_value prune) 2
      && t == x
      && is_record (Raw.of_value functions) 2
      && fst functions == reifier
    | _ -> false)

let has_terms x (state : Host.state) =
  let pair = Raw.of_value (five, six) and empty = Raw.int 0 in
  Host.standard_terms five six =
    [ pair; pair; empty; Raw.of_value (Some five); empty; Raw.of_value (Some empty) ]
  && Host.reify state.Host.env five = Raw.node1 (Raw.head_of 1 1) five
  && Host.reify state.Host.env x = Raw.of_value ((Host.variable_of x).Host.index, [])

(* The order in which a search with every kind of suspension reaches its leaves. *)
let has_order state =
  let visits = ref [] in
  let leaf n state =
    visits := n :: !visits;
    Host.Cons (state, Host.Nil)
  in
  let visited conde conj delay =
    let no _ = Host.Nil and later goal = delay (fun () -> goal) in
    let few n =
      conde [ later (leaf n); no; leaf (n + 1); later no; later (later (leaf (n + 2))) ]
    in
    let goal =
      conj (conde [ few 0; leaf 3; conj (few 4) no; few 7 ])
        (conj (few 10) (conde [ leaf 13; few 14 ]))
    in
    let rec drain = function
      | Host.Cons (_, rest) -> drain rest
      | Host.Thunk resume -> drain (resume ())
      | Host.Nil | Host.Waiting _ -> !visits
    in
    visits := [];
    drain (goal state)
  in
  visited Host.conde Host.conj Host.delay
  = visited Combinators.conde Combinators.conj Combinators.delay

let first_mismatch x raw =
  let state : Host.state = Raw.to_value raw in
  let y () = Host.key state.Host.env state.Host.env.Host.next in
  let differs (_, holds) = try not (holds ()) with _ -> true in
  Stdlib.List.find_opt
    differs
    [ ("states", fun () -> has_layout x raw)
    ; "functions", has_functions
    ; ("streams", fun () -> has_streams state)
    ; ("bindings", fun () -> has_bindings x (y ()) state)
    ; ("disequalities", fun () -> has_disequalities x (y ()) state)
    ; ("structural constraints", fun () -> has_prunes x state)
    ; ("terms", fun () -> has_terms x state)
    ; ("order of search", fun () -> has_order state)
    ]

let find_mismatch () =
  match Host.sample with
  | _ when not (Raw.supported && Raw.seals_hold) -> Some "this platform lays out values differently"
  | None -> Some "this OCanren differs in its queries"
  | Some (x, raw) ->
    Stdlib.Option.map (fun (what, _) -> "this OCanren differs in its " ^ what)
      (first_mismatch x raw)

let mismatch =
  lazy
    (let found = find_mismatch () in
     Goal.crossings := 0;
     found)
