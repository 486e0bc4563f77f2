(* A traversal past [Limits.stack] goes on with a list of what is left to do. *)
let rec fields_of t i todo = if i < 0 then todo else fields_of t (i - 1) (Raw.field t i :: todo)

let rec occurs_in s index found = function
  | [] -> found
  | t :: todo when Raw.is_int t -> occurs_in s index found todo
  | t :: todo when Host.is_variable t ->
    let v = Host.variable_of t in
    let value = match v.Host.value with Some value -> value | None -> State.walk s t in
    Mark.bury v;
    if value == t || v.Host.index = Host.wildcard_index || Mark.is_ground v
    then occurs_in s index (found || v.Host.index = index) todo
    else occurs_in s index found (value :: todo)
  | t :: todo when Raw.is_node (Raw.head t) ->
    occurs_in s index found (fields_of t (Raw.size t - 1) todo)
  | t :: todo ->
    Raw.check_atom t;
    occurs_in s index found todo

(* What an occurs check finds. The result for several terms is the [lor] of theirs. *)
let ground = 0 (* in every branch *)
let absent_here = 1
let present = 3
let sought index = if index < 0 then lnot index else index [@@inline]

(* [t] is a block, and [found] is the result so far. All variables in [t] end up buried. If the one
   that is looked for is on top, [index] is its complement. *)
let rec occurs s index depth t found =
  if Host.is_variable t then begin
    let v = Host.variable_of t in
    match v.Host.value with
    | Some value when v.Host.index <> Host.wildcard_index ->
      if Raw.is_int value || Mark.is_ground v then found
      else if index < 0 && Mark.is_buried v then absent_here
      else begin
        let own = occurs s index (depth - 1) value ground in
        if own = ground then Mark.ground v else if own <> present then Mark.bury v;
        found lor own
      end
    | _ ->
      let value = if index < 0 then t else State.walk s t in
      Mark.bury v;
      if Raw.is_int value then absent_here
      else if not (Host.is_variable value) then occurs s index depth value absent_here
      else if (Host.variable_of value).Host.index = sought index then present
      else absent_here
  end
  else if not (Raw.is_node (Raw.head t)) then begin
    Raw.check_atom t;
    found
  end
  else if depth <= 0 then if occurs_in s (sought index) false [ t ] then present else absent_here
  else occurs_from s index depth t 0 (Raw.size t - 1) found

and occurs_from s index depth t i last found =
  if i > last || found = present then found
  else begin
    let x = Raw.field t i in
    if Raw.is_int x then occurs_from s index depth t (i + 1) last found
    else if i = last then occurs s index depth x found
    else occurs_from s index depth t (i + 1) last (occurs s index (depth - 1) x found)
  end

let absent_from_block s x t =
  let v = Host.variable_of x in
  let index = v.Host.index in
  let store = s.State.store in
  let is_on_top = Mark.is_on_top v && index >= store.State.horizon && store.State.checked in
  index = Host.wildcard_index
  || occurs s (if is_on_top then lnot index else index) Limits.stack t ground <> present

let absent s x t = Raw.is_int t || (not (Host.occurs_check ())) || absent_from_block s x t

let unchecked (s : State.t) =
  if s.State.store.State.checked
  then { s with State.store = { s.State.store with State.checked = false } }
  else s
[@@inline]

let assign s x t =
  if Raw.is_int t then State.bind s x t
  else if not (Host.occurs_check ()) then State.bind (unchecked s) x t
  else if absent_from_block s x t then State.bind s x t
  else State.failed

(* To OCanren all wildcards are one variable, and it runs the occurs check for that one against the
   value of another variable, though not against a term as it stands. *)
let refuses_wildcard s term value =
  term != value && Host.occurs_check () && occurs_in s Host.wildcard_index false [ value ]

let meet s x term value =
  if (Host.variable_of x).Host.index <> Host.wildcard_index then assign s x value
  else if refuses_wildcard s term value then State.failed
  else s
[@@inline]

let rec pairs_of a b i todo =
  if i < 0 then todo else pairs_of a b (i - 1) ((Raw.field a i, Raw.field b i) :: todo)

let are_alike a b =
  (not (Raw.is_int a || Raw.is_int b || Host.is_variable a || Host.is_variable b))
  && Raw.head a = Raw.head b
  && Raw.is_node (Raw.head a)

let shortened s x last = if x == last then s else State.shorten s x last [@@inline]
let join s x a y b = State.join (shortened (shortened s x a) y b) a b

let rec unify s depth x y =
  let a = State.walk s x and b = State.walk s y in
  if Host.is_variable a then if Host.is_variable b then join s x a y b else meet s a y b
  else if Host.is_variable b then meet s b x a
  else if Raw.is_int a || Raw.is_int b then if a == b then s else State.failed
  else if not (Raw.is_node (Raw.head a) && Raw.is_node (Raw.head b)) then
    if Raw.is_node (Raw.head a) || Raw.is_node (Raw.head b) || not (Raw.same_atom a b)
    then State.failed
    else s
  else if Raw.head a <> Raw.head b then State.failed
  else if depth = 0 then unify_all s [ a, b ]
  else unify_from s depth a b 0 (Raw.size a - 1)

and unify_from s depth a b i last =
  if i > last then s
  else begin
    let x = Raw.field a i and y = Raw.field b i in
    if Raw.is_int x && Raw.is_int y
    then if x == y then unify_from s depth a b (i + 1) last else State.failed
    else if i = last then unify s depth x y
    else begin
      let s = unify s (depth - 1) x y in
      if State.is_failed s then s else unify_from s depth a b (i + 1) last
    end
  end

and unify_all s = function
  | [] -> s
  | (x, y) :: todo ->
    let a = State.walk s x and b = State.walk s y in
    if are_alike a b then unify_all s (pairs_of a b (Raw.size a - 1) todo)
    else begin
      let s = unify s 0 x y in
      if State.is_failed s then s else unify_all s todo
    end

let terms s a b = unify s Limits.stack a b [@@inline]

let may_unify a b =
  if Raw.is_int a then a == b || Host.is_variable b
  else if Raw.is_int b then Host.is_variable a
  else if Raw.is_string a && Raw.is_string b then Raw.same_atom a b
  else Raw.head a = Raw.head b || Host.is_variable a || Host.is_variable b
