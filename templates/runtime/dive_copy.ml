open Dive_term

type call =
  { search : Dive.t
  ; args : term array
  ; outer : (Raw.t * term) list
  ; weight : int
  }

let has_fields x = Raw.is_node (Raw.head x) && Raw.size x > 0 [@@inline]

(* What is left of [room] after the nodes of [x] and [todo], or a negative number. *)
let rec count s room x todo =
  let x = State.walk s x in
  if Raw.is_int x || Host.is_variable x || not (has_fields x) then
    match todo with
    | [] -> room
    | next :: later -> count s room next later
  else if room <= 0 then -1
  else count_from s (room - 1) x (Raw.size x - 1) todo

and count_from s room x i todo =
  let y = Raw.field x i in
  if i = 0 then count s room y todo
  else if Raw.is_int y then count_from s room x (i - 1) todo
  else if i = 1 && Raw.is_int (Raw.field x 0) then count s room y todo
  else count_from s room x (i - 1) (y :: todo)

let fits s args room = count s room (Raw.int 0) (Stdlib.Array.to_list args) >= 0

exception Foreign

(* [variable] imports a variable, bound or not. [variables] counts those, so that a node can tell
   whether it has any. *)
type importer =
  { walk : Raw.t -> Raw.t
  ; variable : Raw.t -> term
  ; room : int
  ; mutable variables : int
  ; mutable nodes : int
  }

let count_node way =
  way.nodes <- way.nodes + 1;
  if way.nodes > way.room then raise_notrace Foreign
[@@inline]

let leaf way x =
  if Raw.is_int x then int (Raw.to_value x)
  else if Host.is_variable x then way.variable x
  else if Raw.is_atom x && Raw.same_atom x x then atom x
  else raise_notrace Foreign

let is_inner x = (not (Raw.is_int x)) && has_fields x && not (Host.is_variable x) [@@inline]

let import_deep way x =
  let made = ref [] and todo = ref [] in
  let shallow x =
    let x = way.walk x in
    if not (is_inner x) then leaf way x
    else begin
      let parts = Stdlib.Array.make (Raw.size x + 1) (int (Raw.head x)) in
      count_node way;
      made := parts :: !made;
      todo := (x, parts) :: !todo;
      (Raw.to_value (Raw.of_value parts) : term)
    end
  in
  let rec fill () =
    match !todo with
    | [] -> Stdlib.List.iter (fun parts -> ignore (node parts)) !made
    | (x, parts) :: rest ->
      todo := rest;
      for i = 1 to Raw.size x do
        Stdlib.Array.set parts i (shallow (Raw.field x (i - 1)))
      done;
      fill ()
  in
  let root = shallow x in
  fill ();
  root

let rec import_term way depth x =
  if Raw.is_int x then int (Raw.to_value x)
  else if Host.is_variable x then begin
    let y = way.walk x in
    way.variables <- way.variables + 1;
    if y == x then way.variable x else import_term way depth y
  end
  else if not (has_fields x) then leaf way x
  else if depth = 0 then begin
    way.variables <- way.variables + 1;
    import_deep way x
  end
  else begin
    let size = Raw.size x and head = Raw.head x and depth = depth - 1 and before = way.variables in
    count_node way;
    let a = import_term way depth (Raw.field x 0) in
    if size = 1 then if way.variables = before then copy1 head a x else node1 head a
    else if size = 2 then
      let b = import_term way depth (Raw.field x 1) in
      if way.variables = before then copy2 head a b x else node2 head a b
    else begin
      let parts = Stdlib.Array.make (size + 2) (int head) in
      Stdlib.Array.set parts 1 a;
      for i = 2 to size do
        Stdlib.Array.set parts i (import_term way depth (Raw.field x (i - 1)))
      done;
      if way.variables = before then copy parts x else node (Stdlib.Array.sub parts 0 (size + 1))
    end
  end

let constant x =
  let way = { walk = (fun x -> x); variable = (fun _ -> nothing); room = max_int; variables = 0; nodes = 0 } in
  import_term way Limits.stack x

(* The weight of one of the caller's variables, in nodes. *)
let variable_weight = 4

(* A disequality of the caller's matters only if we can bind the variable that it waits on. *)
let import_exn s args room =
  let store = s.State.store in
  let seen = ref Tree.empty and outer = ref [] and in_arguments = ref true in
  let variable x =
    let index = (Host.variable_of x).Host.index in
    let known = Tree.find index nothing !seen in
    if index = Host.wildcard_index then if !in_arguments then raise_notrace Foreign else wildcard
    else if known != nothing then begin
      mark known;
      known
    end
    else begin
      let t = variable index in
      seen := Tree.add x t !seen;
      if !in_arguments then outer := (x, t) :: !outer;
      t
    end
  in
  let way = { walk = (fun x -> State.walk s x); variable; room; variables = 0; nodes = 0 } in
  let search = Dive.create store.State.horizon in
  let copies = Stdlib.Array.make (Stdlib.Array.length args) nothing in
  Stdlib.Array.iteri (fun i x -> Stdlib.Array.set copies i (import_term way Limits.stack x)) args;
  let weight = way.nodes + (variable_weight * Stdlib.List.length !outer) in
  let restate _ disequality () =
    let pair x t rest = Pair (import_term way Limits.stack x, import_term way Limits.stack t, rest) in
    if not (Dive.recheck search (Tree.fold pair disequality No_pairs)) then raise_notrace Foreign
  in
  let constrain (x, _) =
    Tree.fold restate (Tree.find (Host.variable_of x).Host.index Tree.empty store.State.disequalities) ()
  in
  in_arguments := false;
  if store.State.disequalities != Tree.empty then Stdlib.List.iter constrain !outer;
  { search; args = copies; outer = !outer; weight }

let import s args room = try Some (import_exn s args room) with Foreign -> None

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
      fill (if is_node t then Stdlib.List.init (arity t) (fun i -> field t (i + 1), x, i) @ todo else todo)
  in
  fill [ t, root, 0 ]

let rec export_term way depth t =
  let t = Dive.walk way.from t in
  if not (is_node t) then export_leaf way t
  else if has_origin t then origin t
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

let export s call =
  let search = call.search and env = s.State.store.State.env in
  let way = { from = search; env; is_open = false } in
  let bind s (x, t) =
    let value = export_term way Limits.stack t in
    if is_bound t then State.bind s x value else s
  in
  let rec undecided found = function
    | No_pairs -> found
    | Pair (a, b, older) -> undecided (if Dive.is_certain search a b then found else (a, b) :: found) older
  in
  let state s (a, b) =
    if State.is_failed s then s
    else Fair.stated_diseq s (export_term way Limits.stack a) (export_term way Limits.stack b)
  in
  if env.Host.next < search.Dive.next then env.Host.next <- search.Dive.next;
  (* These values are resolved already, so none of the variables counts as the caller's. *)
  let s = { s with State.store = { s.State.store with State.first = 0 } } in
  let s = Constraints.finish (Stdlib.List.fold_left bind s call.outer) in
  (* With no variable left in the answer, nothing can ever violate or show a disequality. *)
  if way.is_open then Stdlib.List.fold_left state s (undecided [] search.Dive.stated) else s
