type term = Raw.t

external int : int -> term = "%identity"

let reserve = State.reserve
let variable = State.variable
let wildcard = State.wildcard
let walk = State.walk
let field = Raw.field
let node1 = Raw.node1
let node2 = Raw.node2
let node3 = Raw.node3
let node = Raw.node
let is_var = Host.is_variable
let is t head = (not (Raw.is_int t)) && Raw.head t = head [@@inline]
let is_wide t head = is t head && not (is_var t) [@@inline]
let may t head = (not (Raw.is_int t)) && (Raw.head t = head || Raw.head t = Host.variable_head)
[@@inline]
let may_int t n = t == n || is t Host.variable_head [@@inline]
let may_unify a b = a == b || Unify.may_unify a b [@@inline]

let are_same_string a b =
  (not (Raw.is_int b)) && Raw.is_string a && Raw.is_string b && Raw.same_atom a b
let may_differ a b = if Raw.is_int a then a != b else not (are_same_string a b) [@@inline]
let bit holds value = if holds then value else 0 [@@inline]
let is_careful = State.is_careful
let branch = State.branch
let branch_if s live = if live land (live - 1) = 0 then s else State.branch s [@@inline]
let is_failed = State.is_failed
let finish = Constraints.finish
let unify = Unify.terms
let assign s x t = Unify.assign s x t [@@inline never]

let unify_int s t n =
  let t = walk s t in
  if t == n then s else if is_var t then State.bind s t n else State.failed

let take s x t =
  let value = walk s t in
  if is_var value then Unify.join s x x t value
  else if Mark.is_private (Host.variable_of x) s.State.scope then State.bind s x value
  else assign s x value

let adopt s t index = if is_var t then variable s index else t [@@inline]
let link s t value adopted = if value == adopted then s else Unify.join s t value adopted adopted
[@@inline]
let name s adopted index = if is_var adopted then adopted else State.bound s index adopted
[@@inline]
let diseq = Constraints.diseq

let stated_diseq s a b =
  let next = diseq s a b in
  if is_failed next || next == s then next
  else begin
    let store = next.State.store in
    { next with State.store = { store with State.stated = (a, b) :: store.State.stated } }
  end

let call s goal = Goal.call s (Raw.to_value goal) [@@inline]
