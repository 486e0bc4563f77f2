open Dive_term

type call =
  { search : Dive.t
  ; args : term array
  ; outer : (Raw.t * term) list
  ; weight : int
  }

type progress =
  | Unfinished
  | Finished of call
  | Refused

(* Where the fuel or the stack runs out, a node is left blank, and filled in later. It passes for
   ground until then. If it turns out not to be, all the marks are set anew at the end. *)
type import =
  { state : State.t
  ; root : term  (** a node of the arguments *)
  ; mutable fuel : int
  ; mutable nodes : int  (** for which fuel was given *)
  ; mutable room : int
  ; mutable blanks : term list
  ; mutable misled : bool
  ; mutable seen : term Tree.t
  ; mutable variables : (Raw.t * term) list
  ; mutable in_arguments : bool
  }

exception Foreign

let blank_for x = copy (Raw.head x) (Stdlib.Array.make (Raw.size x + 2) (int 0)) x

let import_variable way x =
  let index = (Host.variable_of x).Host.index in
  let known = Tree.find index nothing way.seen in
  if index = Host.wildcard_index then if way.in_arguments then raise_notrace Foreign else wildcard
  else if known != nothing then begin
    mark known;
    known
  end
  else begin
    let t = variable index in
    way.seen <- Tree.add x t way.seen;
    if way.in_arguments then way.variables <- (x, t) :: way.variables;
    t
  end

let rec import_block way depth x =
  let head = Raw.head x in
  if Host.is_variable x then begin
    let y = State.walk way.state x in
    if y == x then import_variable way x else import_term way depth y
  end
  else if not (Raw.is_node head && Raw.size_in head > 0) then
    if Raw.is_atom x && Raw.same_atom x x then atom x else raise_notrace Foreign
  else if way.fuel <= 0 || depth = 0 then begin
    let t = blank_for x in
    way.blanks <- t :: way.blanks;
    t
  end
  else begin
    let depth = depth - 1 and a = Raw.field x 0 in
    way.fuel <- way.fuel - 1;
    let a = if Raw.is_int a then int (Raw.to_value a) else import_block way depth a in
    match Raw.size_in head with
    | 1 -> copy1 head a x
    | 2 ->
      let b = Raw.field x 1 in
      copy2 head a (if Raw.is_int b then int (Raw.to_value b) else import_block way depth b) x
    | 3 ->
      let b = import_term way depth (Raw.field x 1) in
      copy3 head a b (import_term way depth (Raw.field x 2)) x
    | size ->
      let parts = Stdlib.Array.make (size + 2) a in
      for i = 2 to size do
        Stdlib.Array.set parts i (import_term way depth (Raw.field x (i - 1)))
      done;
      copy head parts x
  end

and import_term way depth x =
  if Raw.is_int x then int (Raw.to_value x) else import_block way depth x

let rec fill way =
  match way.blanks with
  | t :: others when way.fuel > 0 ->
    way.blanks <- others;
    way.fuel <- way.fuel - 1;
    for i = 1 to arity t do
      let part = import_term way Limits.stack (Raw.field (origin t) (i - 1)) in
      set_field t i part;
      if t != way.root && not (ground part) then way.misled <- true
    done;
    fill way
  | _ -> ()

let rec nodes_of found = function
  | [] -> found
  | t :: todo when is_node t ->
    nodes_of (t :: found) (Stdlib.List.init (arity t) (fun i -> field t (i + 1)) @ todo)
  | _ :: todo -> nodes_of found todo

let finish way t =
  if way.misled then Stdlib.List.iter mark_ground (nodes_of [] [ t ]);
  way.misled <- false

let whole way x =
  way.fuel <- max_int;
  let t = import_term way Limits.stack x in
  fill way;
  finish way t;
  t

let start state terms =
  let root = blank_for (Raw.of_value terms) in
  { state; root; fuel = 0; nodes = 0; room = max_int; blanks = [ root ]; misled = false
  ; seen = Tree.empty; variables = []; in_arguments = true }

(* A constant has no variables, so nothing looks at the state. *)
let constant x = whole { (start State.failed [||]) with blanks = [] } x

(* The weight of one of the caller's variables, in nodes. *)
let variable_weight = 4

(* A disequality of the caller's matters only if we can bind the variable that it waits on. *)
let call_of way =
  let store = way.state.State.store and outer = way.variables in
  let search = Dive.create store.State.horizon in
  let weight = way.nodes - way.fuel + (variable_weight * Stdlib.List.length outer) in
  let restate _ disequality () =
    let pair x t rest = Pair (whole way x, whole way t, rest) in
    if not (Dive.recheck search (Tree.fold pair disequality No_pairs)) then raise_notrace Foreign
  in
  let constrain (x, _) =
    Tree.fold restate
      (Tree.find (Host.variable_of x).Host.index Tree.empty store.State.disequalities) ()
  in
  finish way way.root;
  way.in_arguments <- false;
  if store.State.disequalities != Tree.empty then Stdlib.List.iter constrain outer;
  { search
  ; args = Stdlib.Array.init (arity way.root) (fun i -> field way.root (i + 1))
  ; outer
  ; weight
  }

(* Data may be cyclic, or share its parts. No tree has more nodes than the heap had words before the
   copy began, or than [young_nodes] if it is new. *)
let young_nodes = 1 lsl 17

let is_no_tree way =
  if way.nodes > young_nodes && way.room = max_int then
    way.room <- young_nodes + (Stdlib.Gc.quick_stat ()).Stdlib.Gc.heap_words;
  way.nodes > way.room

let continue way nodes =
  way.nodes <- way.nodes + nodes;
  way.fuel <- way.fuel + nodes;
  match
    fill way;
    if way.blanks == [] then Finished (call_of way)
    else if is_no_tree way then Refused
    else Unfinished
  with
  | progress -> progress
  | exception Foreign -> Refused

let again state terms =
  let way = start state terms in
  way.nodes <- max_int;
  way.fuel <- max_int;
  fill way;
  call_of way

type exporter =
  { from : Dive.t
  ; env : Host.env
  ; mutable is_open : bool  (** a variable has been exported *)
  }

let export_leaf way t =
  if is_int t then Raw.of_value t
  else if is_var t || t == wildcard then begin
    way.is_open <- true;
    Host.variable way.env Host.no_scope (if t == wildcard then Host.wildcard_index else id t) None
  end
  else origin t

let blank t = Raw.node (raw_head t) (Stdlib.Array.make (arity t) (Raw.int 0))

let export_deep way t =
  let root = Raw.node1 0 (Raw.int 0) in
  let rec fill = function
    | [] -> Raw.field root 0
    | (t, into, i) :: todo ->
      let t = Dive.walk way.from t in
      let x = if is_node t then blank t else export_leaf way t in
      Raw.set_field into i x;
      let part i = field t (i + 1), x, i in
      fill (if is_node t then Stdlib.List.init (arity t) part @ todo else todo)
  in
  fill [ t, root, 0 ]

let rec export_term way depth t =
  let t = Dive.walk way.from t in
  if not (is_node t) then export_leaf way t
  else if ground t && has_origin t then origin t
  else if depth = 0 then export_deep way t
  else begin
    Dive.burn way.from;
    let a = export_term way (depth - 1) t.first in
    match arity t with
    | 1 -> Raw.node1 (raw_head t) a
    | 2 -> Raw.node2 (raw_head t) a (export_term way (depth - 1) t.second)
    | count ->
      let x = blank t in
      Raw.set_field x 0 a;
      for i = 2 to count do
        Raw.set_field x (i - 1) (export_term way (depth - 1) (field t i))
      done;
      x
  end

(* Each answer binds all of the caller's variables anew. Past the first few, that counts as work. *)
let free_variables = 8
let nodes_for_a_variable = 64

let export s call =
  let search = call.search and env = s.State.store.State.env in
  let way = { from = search; env; is_open = false } in
  let bind s (x, t) =
    let value = export_term way Limits.stack t in
    if is_bound t then State.bind s x value else s
  in
  let rec undecided found = function
    | No_pairs -> found
    | Pair (a, b, older) ->
      undecided (if Dive.is_certain search a b then found else (a, b) :: found) older
  in
  let state s (a, b) =
    if State.is_failed s then s
    else Fair.stated_diseq s (export_term way Limits.stack a) (export_term way Limits.stack b)
  in
  if env.Host.next < search.Dive.next then env.Host.next <- search.Dive.next;
  let s = Constraints.finish (Stdlib.List.fold_left bind s call.outer) in
  (* With no variable left in the answer, nothing can ever violate or show a disequality. *)
  let s =
    if way.is_open then Stdlib.List.fold_left state s (undecided [] search.Dive.stated) else s
  in
  let costly = Stdlib.List.length call.outer - free_variables in
  if costly > 0 then search.Dive.fuel <- search.Dive.fuel - (costly * nodes_for_a_variable);
  s
