type term =
  { mutable head : int
  ; mutable first : term
  ; mutable second : term
  ; mutable third : term
  }

external int : int -> term = "%identity"
external is_int : term -> bool = "%obj_is_int"
external of_fields : term array -> term = "%identity"
external fields : term -> term array = "%identity"
external disguise : 'a -> term = "%identity"
external reveal : term -> 'a = "%identity"

(* One of the two bits that [Raw.head] leaves out. *)
let ground_bit = 256
let content_head = 0
let wildcard_head = 1
let atom_head = ground_bit lor 2
let least_node_head = Raw.head_of 0 1
let nothing = of_fields [| int content_head; disguise [] |]
let wildcard = of_fields [| int wildcard_head; int 0 |]
let field t i = Stdlib.Array.unsafe_get (fields t) i [@@inline]
let raw_head t = t.head land lnot ground_bit [@@inline]
let arity t = Raw.size_in t.head [@@inline]
let is_var t = (not (is_int t)) && t.head < 0 [@@inline]
let is_node t = (not (is_int t)) && t.head >= least_node_head [@@inline]
let ground t = is_int t || t.head land ground_bit <> 0 [@@inline]
let is t head = (not (is_int t)) && raw_head t = head [@@inline]
let may t head = (not (is_int t)) && (raw_head t = head || t.head < 0) [@@inline]
let may_int t n = t == n || is_var t [@@inline]
let may_variant t hash = may t (Raw.head_of 0 2) && (t.head < 0 || t.first == hash) [@@inline]
let bit t = if is_int t then ground_bit else t.head land ground_bit [@@inline]
let node1 head a = of_fields [| int (head lor bit a); a |] [@@inline]
let node2 head a b = of_fields [| int (head lor (bit a land bit b)); a; b |] [@@inline]
let node3 head a b c = of_fields [| int (head lor (bit a land bit b land bit c)); a; b; c |]
[@@inline]
let ground1 head a = of_fields [| int (head lor ground_bit); a |] [@@inline]
let ground2 head a b = of_fields [| int (head lor ground_bit); a; b |] [@@inline]
let ground3 head a b c = of_fields [| int (head lor ground_bit); a; b; c |] [@@inline]

let node parts =
  let t = of_fields parts and all = ref ground_bit in
  for i = 1 to arity t do
    all := !all land bit (field t i)
  done;
  t.head <- t.head lor !all;
  t

let short_length = 7

(* A short string is its own digest. That of any other atom is negative. *)
let digest x =
  if not (Raw.is_string x) then -1
  else begin
    let text = Raw.to_value x in
    let length = Stdlib.String.length text and bytes = ref 1 in
    for i = 0 to (if length < short_length then length else short_length) - 1 do
      bytes := (!bytes lsl 8) lor Stdlib.Char.code (Stdlib.String.unsafe_get text i)
    done;
    if length <= short_length then !bytes else -(!bytes lxor length)
  end

let atom x = of_fields [| int atom_head; disguise x; int (digest x) |]

let same_atom a b =
  a.second == b.second
  && ((reveal a.second : int) > 0 || Raw.same_atom (reveal a.first) (reveal b.first))
[@@inline]

let has_origin t = Stdlib.Array.length (fields t) > arity t + 1 [@@inline]
let origin t : Raw.t = reveal (field t (arity t + 1)) [@@inline]
let copy1 head a x = of_fields [| int (head lor bit a); a; disguise x |] [@@inline]
let copy2 head a b x = of_fields [| int (head lor (bit a land bit b)); a; b; disguise x |]
[@@inline]
let copy3 head a b c x =
  of_fields [| int (head lor (bit a land bit b land bit c)); a; b; c; disguise x |]
[@@inline]

let copy head parts x =
  Stdlib.Array.set parts 0 (int head);
  Stdlib.Array.set parts (Raw.size_in head + 1) (disguise x);
  node parts

let set_field t i part = Stdlib.Array.unsafe_set (fields t) i part

let mark_ground t =
  t.head <- raw_head t;
  ignore (node (fields t))

let marked_bit = 1
let variable id = of_fields [| int min_int; nothing; int id |] [@@inline]
let id v : int = reveal v.second [@@inline]
let is_bound v = is_int v.first || v.first.head <> content_head [@@inline]
let mark v = v.head <- v.head lor marked_bit [@@inline]
let is_marked v = v.head land marked_bit <> 0 [@@inline]
let lone t = is_var t && not (is_marked t) [@@inline]

type pairs =
  | No_pairs
  | Pair of term * term * pairs

type watchers =
  | Nobody
  | Unequal of pairs * watchers
  | Waiting of (unit -> unit) * watchers

let watchers v : watchers = reveal v.first.first [@@inline]
let watched_by (all : watchers) = of_fields [| int content_head; disguise all |] [@@inline]
