let has_fields t = Raw.is_node (Raw.head t) && Raw.size t > 0 [@@inline]

type observer =
  { seen_in : State.t
  ; mutable unbound : Raw.t list
  }

let rec observe observer t =
  let t = State.walk observer.seen_in t in
  if Raw.is_int t then t
  else if Host.is_variable t then begin
    Mark.expose (Host.variable_of t);
    observer.unbound <- t :: observer.unbound;
    t
  end
  else if has_fields t then Raw.map_fields observe observer t
  else t

let observed s t =
  let observer = { seen_in = s; unbound = [] } in
  let t = observe observer t in
  t, observer.unbound

exception Too_large

type budget =
  { state : State.t
  ; exact : bool
  ; mutable steps : int
  }

(* With [named], a variable that is bound stays, and its value is resolved without. OCanren
   shows such a variable by its number inside a disequality, so for [exact] output all stay. *)
let rec resolve budget named depth t =
  if Host.is_variable t then begin
    let value = State.walk budget.state t in
    let value =
      if Raw.is_int value || Host.is_variable value then value
      else resolve budget (named && budget.exact) depth value
    in
    if named && value != t then State.bound budget.state (Host.variable_of t).Host.index value
    else value
  end
  else if not (has_fields t) then t
  else begin
    budget.steps <- budget.steps - 1;
    if budget.steps < 0 || depth = 0 then raise_notrace Too_large;
    let head = Raw.head t and a = Raw.field t 0 and depth = depth - 1 in
    match Raw.size t with
    | 1 ->
      let x = part budget named depth a in
      if x == a then t else Raw.node1 head x
    | 2 ->
      let b = Raw.field t 1 in
      let x = if Raw.is_int a then a else resolve budget named depth a in
      let y = if Raw.is_int b then b else resolve budget named depth b in
      if x == a && y == b then t else Raw.node2 head x y
    | _ -> Raw.map_fields (fun depth t -> part budget named depth t) depth t
  end

and part budget named depth t = if Raw.is_int t then t else resolve budget named depth t

let steps_of_variable = 8 (* for its place in the map *)

let values s steps variables =
  let budget = { state = s; exact = s.State.store.State.in_order; steps } in
  let value x =
    budget.steps <- budget.steps - steps_of_variable;
    if budget.steps < 0 then raise_notrace Too_large;
    part budget true Limits.stack (State.walk s x)
  in
  Stdlib.List.map value variables
