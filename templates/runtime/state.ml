type duty =
  | Free
  | Checked
  | Counted
  | Woken of Host.variable * duty

type view =
  { prune : Host.prune
  ; term : Raw.t
  ; unbound : Raw.t list
  ; reified : Raw.t option
  }

type store =
  { env : Host.env
  ; horizon : int
  ; checked : bool
  ; bindings : Bindings.t
  ; disequalities : Host.disequalities
  ; next_id : int
  ; in_order : bool
  ; stated : (Raw.t * Raw.t) list
  ; prunes : Host.prune list
  ; views : view list
  ; first : int
  ; outer : Raw.t list
  }

type t =
  { scope : int
  ; recent : Bindings.recent
  ; count : int
  ; duty : duty
  ; store : store
  }

let failed : t = Raw.to_value (Raw.int 0)
let is_failed (s : t) = Raw.is_int (Raw.of_value s) [@@inline]
let is_careful s = s.duty != Free [@@inline]

let reserve s count =
  let env = s.store.env in
  let first = env.Host.next in
  env.Host.next <- first + count;
  first
[@@inline]

let variable s index = Host.variable s.store.env (Mark.born_in s.scope) index None [@@inline]
let bound s index t = Host.variable s.store.env Host.no_scope index (Some t) [@@inline]
let wildcard s = Host.variable s.store.env Host.no_scope Host.wildcard_index None [@@inline]

let look_up s x index = Bindings.find index x s.recent s.store.bindings [@@inline]

let rec follow s x =
  let v = Host.variable_of x in
  match v.Host.value with
  | Some t ->
    if v.Host.index = Host.wildcard_index then x else if Host.is_variable t then follow s t else t
  | None ->
    if Mark.is_private v s.scope || (v.Host.index >= s.store.horizon && not (Mark.is_mapped v))
    then x
    else if v.Host.query <> s.store.env.Host.id then
      failwith "OCanren fatal (Env.check): wrong environment"
    else begin
      let t = look_up s x v.Host.index in
      if v.Host.index = Host.wildcard_index then x
      else if t != x && Host.is_variable t then follow s t else t
    end

let walk s t = if Host.is_variable t then follow s t else t [@@inline]

(* The longest list of recent bindings that a branch keeps, and that it hands on at a choice. *)
let most_recent = 48
let most_inherited = 20
let settle s =
  let bindings = Bindings.settle s.recent s.store.bindings in
  { s with recent = Bindings.No_more; count = 0; store = { s.store with bindings } }

let may_be_awaited s (v : Host.variable) =
  let store = s.store in
  store.disequalities != Tree.empty && (Mark.is_watched v || v.Host.index < store.horizon)
[@@inline]

let bind_shared s x t =
  let v = Host.variable_of x in
  if v.Host.index = Host.wildcard_index then s
  else begin
    let s = if s.count >= most_recent then settle s else s in
    let store = s.store in
    Mark.map v;
    { scope = s.scope
    ; recent = Bindings.Recent (v.Host.index, t, s.recent)
    ; count = s.count + 1
    ; duty = (if may_be_awaited s v then Woken (v, s.duty) else s.duty)
    ; store =
      (if v.Host.index < store.first then { store with outer = x :: store.outer } else store)
    }
  end

let bind s x t =
  let v = Host.variable_of x in
  if Mark.is_private v s.scope then begin
    v.Host.value <- Some t;
    s
  end
  else bind_shared s x t
[@@inline]

(* OCanren also looks again at the disequalities of the variable that stays unbound, and each look
   may change their form. It may have none yet, and get some from those that are woken before it. *)
let touch s x =
  if s.store.disequalities == Tree.empty then s
  else { s with duty = Woken (Host.variable_of x, s.duty) }
[@@inline]

let alias s x other =
  Mark.bury (Host.variable_of other);
  bind (touch s other) x other

(* A stream that is read again makes a variable anew for an index that it had reserved. A binding
   in place may still hold the earlier one, and its marks. *)
let merge_twins s a b =
  let merge x other =
    Mark.bury (Host.variable_of other);
    (Host.variable_of x).Host.value <- Some other
  in
  if Mark.is_private (Host.variable_of b) s.scope then merge b a
  else if Mark.is_private (Host.variable_of a) s.scope then merge a b;
  s

let join s a b =
  let i = (Host.variable_of a).Host.index and j = (Host.variable_of b).Host.index in
  if i = j then if a == b then s else merge_twins s a b
  else if i = Host.wildcard_index then touch s b
  else if j = Host.wildcard_index then touch s a
  else if (i < j) = s.store.in_order then alias s a b
  else alias s b a

let rec first_mapped x =
  match (Host.variable_of x).Host.value with
  | Some t when Host.is_variable t -> first_mapped t
  | _ -> x

(* Each match binds an unbound part to a new variable, so a chain of them grows with every visit.
   Finding out how long it is takes a look-up, so only every few visits do. *)
let visits = ref 0
let visit_mask = 3

let shorten s x last =
  incr visits;
  if !visits land visit_mask <> 0 || s.scope = Mark.foreign_scope then s
  else begin
    let x = first_mapped x in
    let index = (Host.variable_of x).Host.index in
    if x == last || look_up s x index == last then s
    else begin
      let s = if s.count >= most_recent then settle s else s in
      { s with recent = Bindings.Recent (index, last, s.recent); count = s.count + 1 }
    end
  end

let branch s =
  let s = if s.count > most_inherited then settle s else s in
  { s with scope = Mark.new_scope () }

let trial s =
  { s with
    scope = Mark.foreign_scope
  ; count = min_int
  ; store = { s.store with first = max_int; outer = [] }
  }
