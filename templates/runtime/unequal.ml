type residue =
  | Certain
  | Unless of Host.disequality  (** empty if the terms are equal already *)

let rec paired found variables recent =
  match variables, recent with
  | x :: others, Bindings.Recent (_, t, older) -> paired (Tree.add x t found) others older
  | _ -> found

let residue_of trial =
  if State.is_failed trial then Certain
  else Unless (paired Tree.empty trial.State.store.State.outer trial.State.recent)

let against s x term value =
  if (Host.variable_of x).Host.index = Host.wildcard_index then
    if Unify.refuses_wildcard s term value then Certain else Unless Tree.empty
  else if Unify.absent s x value then Unless (Tree.singleton x value)
  else Certain

let residue s x y =
  let a = State.walk s x and b = State.walk s y in
  if Host.is_variable a && not (Host.is_variable b) then against s a y b
  else if Host.is_variable b && not (Host.is_variable a) then against s b x a
  else if Unify.may_unify a b then residue_of (Unify.terms (State.trial s) a b)
  else Certain

let is_certain s a b = residue s a b == Certain

(* Only the highest binding is looked at, for as long as it holds or is certain not to. *)
let rec refine s disequality =
  match Tree.highest disequality with
  | Tree.Empty -> Unless disequality
  | Tree.Node (_, x, t, _, _) ->
    (match residue s x t, disequality with
     | (Certain as result), _ | result, Tree.Node (Tree.Empty, _, _, Tree.Empty, _) -> result
     | Unless Tree.Empty, _ -> refine s (Tree.remove x disequality)
     | Unless _, _ ->
       let pairs = Tree.fold (fun x t lower -> (x, t) :: lower) disequality [] in
       let unify trial (x, t) = if State.is_failed trial then trial else Unify.terms trial x t in
       residue_of (Stdlib.List.fold_left unify (State.trial s) pairs))

let waiting_on index (store : Host.disequalities) = Tree.find index Tree.empty store [@@inline]

exception Violated

let file id disequality store =
  match Tree.highest disequality with
  | Tree.Empty -> raise_notrace Violated
  | Tree.Node (_, x, _, _, _) ->
    Mark.watch (Host.variable_of x);
    Tree.add x (Tree.add id disequality (waiting_on (Host.variable_of x).Host.index store)) store

(* OCanren numbers disequalities from a counter of its own, and shows them in that order. A branch
   takes its numbers from where that counter stands, and [hand_over] moves it past them. *)
let counter = ref 0

let draw_id () =
  match Host.diseq (Host.key Host.blank.Host.env 0) (Raw.int 0) Host.blank with
  | Host.Cons ({ Host.disequalities = Tree.Node (_, _, Tree.Node (_, id, _, _, _), _, _); _ }, _) ->
    counter := Raw.to_value id + 1;
    Raw.to_value id
  | _ -> assert false

let hand_over s =
  let store = s.State.store in
  if store.State.disequalities != Tree.empty then
    while !counter < store.State.next_id do
      ignore (draw_id () : int)
    done

let add s a b =
  match residue s a b with
  | Certain -> s
  | Unless Tree.Empty -> State.failed
  | Unless disequality ->
    let store = s.State.store in
    let id = if store.State.next_id < 0 then draw_id () else store.State.next_id in
    let disequalities = file (Raw.int id) disequality store.State.disequalities in
    { s with State.store = { store with State.disequalities; next_id = id + 1 } }

let rec refile s waiting store =
  match waiting with
  | Tree.Empty -> store
  | Tree.Node (low, id, disequality, high, _) ->
    let store = refile s low store in
    (match refine s disequality with
     | Certain -> refile s high store
     | Unless disequality -> refile s high (file id disequality store))

let wake s (v : Host.variable) =
  let store = s.State.store in
  let waiting =
    if State.may_be_awaited s v then waiting_on v.Host.index store.State.disequalities
    else Tree.empty
  in
  if waiting == Tree.empty then s
  else (
    match refile s waiting (Tree.remove (Host.term_of v) store.State.disequalities) with
    | disequalities -> { s with State.store = { store with State.disequalities } }
    | exception Violated -> State.failed)

(* One is shown only if each of its bindings has such a variable on one side. *)
let concerns s unbound =
  let shown = lazy (Stdlib.List.fold_left (fun set x -> Tree.add x true set) Tree.empty unbound) in
  let is_shown t =
    let t = State.walk s t in
    Host.is_variable t && Tree.find (Host.variable_of t).Host.index false (Stdlib.Lazy.force shown)
  in
  let may_show _ disequality =
    match Tree.highest disequality with
    | Tree.Node (_, x, t, _, _) -> is_shown x || is_shown t
    | Tree.Empty -> false
  in
  unbound != [] && Tree.exists (fun _ -> Tree.exists may_show) s.State.store.State.disequalities
