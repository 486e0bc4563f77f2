open Dive_term

type trail =
  | Start
  | Was of term * term * trail
  | Had of pairs * trail

type prospect =
  { finite : bool
  ; reordered : bool
  ; tests_late : bool
  ; can_wait : bool
  }

type t =
  { mutable floor : int
  ; mutable next : int
  ; mutable stated : pairs
  ; mutable trail : trail
  ; mutable fuel : int
  ; mutable overdraft : int
  ; mutable choices : int
  ; mutable prospect : prospect
  ; mutable has_guessed : bool
  }

type outcome =
  | Exhausted
  | Paused of (unit -> outcome)
  | Found of (unit -> outcome)

type way =
  | Directed
  | Undirected
  | By_agenda

type start =
  t -> way -> term array -> ((unit -> outcome) -> outcome) -> (unit -> outcome) -> outcome

exception Overdrawn
exception Too_deep

let create next =
  { floor = 0
  ; next
  ; stated = No_pairs
  ; trail = Start
  ; fuel = 0
  ; overdraft = min_int
  ; choices = 0
  ; prospect = { finite = false; reordered = false; tests_late = false; can_wait = false }
  ; has_guessed = false
  }

(* A search pays for the nodes that it visits too: a long dive can build terms that are far larger
   than any that the fair search would meet. *)
let burn s =
  s.fuel <- s.fuel - 1;
  if s.fuel < s.overdraft then raise_notrace Overdrawn
[@@inline]

let tired s =
  s.fuel <- s.fuel - 1;
  s.fuel < 0
[@@inline]

let spend s depth =
  burn s;
  if depth > 2 * Limits.stack then raise_notrace Too_deep
[@@inline]

let var s =
  let n = s.next in
  s.next <- n + 1;
  variable n
[@@inline]

(* A loop, because a call would make the caller save its registers. *)
let walk (_ : t) t =
  let last = ref t in
  while is_var !last && is_bound !last do
    last := !last.first
  done;
  !last
[@@inline]

let write s v t =
  if id v < s.floor then s.trail <- Was (v, v.first, s.trail);
  v.first <- t

(* A disequality is violated when its two sides are identical. So it waits on one variable of one
   pair that is not identical yet, and looks at the other pairs only when that one has become so. *)
let clash = Pair (wildcard, wildcard, No_pairs)
let rec fields_from i a b todo =
  if i > arity a then todo else Pair (field a i, field b i, fields_from (i + 1) a b todo)

(* The pairs that keep [a], [b] and [todo] from being identical, before [found]; or [clash]. *)
let rec residue s a b todo found =
  let a = walk s a and b = walk s b in
  if a == b || a == wildcard || b == wildcard then residue_of s todo found
  else if is_var a && not (is_var b && id b > id a) then residue_of s todo (Pair (a, b, found))
  else if is_var b then residue_of s todo (Pair (b, a, found))
  else if is_int a || not (is b (raw_head a)) then clash
  else if not (is_node a) then if same_atom a b then residue_of s todo found else clash
  else begin
    burn s;
    residue s a.first b.first (fields_from 2 a b todo) found
  end

and residue_of s todo found =
  match todo with
  | No_pairs -> found
  | Pair (a, b, todo) -> residue s a b todo found

let is_certain s a b = residue s a b No_pairs No_pairs == clash
let may_differ s a b = residue s a b No_pairs No_pairs != No_pairs

(* Whether [pairs] can still differ. The first of them has an unbound variable on the left. *)
let watch s pairs =
  match pairs with
  | No_pairs -> false
  | Pair (v, _, _) ->
    write s v (watched_by (Unequal (pairs, watchers v)));
    mark v;
    true

let rec recheck s = function
  | No_pairs -> false
  | Pair (a, b, rest) ->
    let left = residue s a b No_pairs rest in
    left == clash || if left == rest then recheck s rest else watch s left

let rec recheck_all s = function
  | Nobody -> true
  | Unequal (pairs, others) ->
    burn s;
    recheck s pairs && recheck_all s others
  | Waiting (wake, others) ->
    wake ();
    recheck_all s others

let on_binding s v wake =
  write s v (watched_by (Waiting (wake, watchers v)));
  mark v

let differ s a b =
  let left = residue s a b No_pairs No_pairs in
  left == clash
  || watch s left
     && begin
       s.trail <- Had (s.stated, s.trail);
       s.stated <- Pair (a, b, s.stated);
       true
     end

let bind_watched s v t =
  let waiting = watchers v in
  write s v t;
  recheck_all s waiting

(* [v] is unbound, and does not occur in [t]. *)
let bind s v t =
  if is_marked v then bind_watched s v t
  else begin
    if id v >= s.floor then v.first <- t else write s v t;
    true
  end
[@@inline]

let rec occurs_in s v = function
  | [] -> false
  | t :: todo ->
    let t = walk s t in
    if ground t then occurs_in s v todo
    else if is_var t then t == v || occurs_in s v todo
    else begin
      burn s;
      occurs_in s v (Stdlib.List.init (arity t) (fun i -> field t (i + 1)) @ todo)
    end

let rec occurs s v depth t =
  let t = walk s t in
  if ground t then false
  else if t.head < 0 then t == v
  else if depth = 0 then occurs_in s v [ t ]
  else begin
    burn s;
    occurs_from s v depth t 1
  end

and occurs_from s v depth t i =
  if i = arity t then occurs s v depth (field t i)
  else begin
    let part = walk s (field t i) in
    if ground part then occurs_from s v depth t (i + 1)
    else if part.head < 0 then part == v || occurs_from s v depth t (i + 1)
    else occurs s v (depth - 1) part || occurs_from s v depth t (i + 1)
  end

let absent s v t = ground t || not (occurs s v Limits.stack t) [@@inline]
let join s a b = if id a > id b then bind s a b else bind s b a

let rec unify_at s depth a b =
  let a = walk s a and b = walk s b in
  a == b
  ||
  if is_var a then if is_var b then join s a b else absent s a b && bind s a b
  else if is_var b then absent s b a && bind s b a
  else
    (not (is_int a))
    && is b (raw_head a)
    && if is_node a then unify_from s depth a b 1 else same_atom a b

and unify_from s depth a b i =
  burn s;
  if i = arity a then unify_at s depth (field a i) (field b i)
  else if depth = 0 then unify_all s (fields_from i a b No_pairs)
  else
    (field a i == field b i || unify_at s (depth - 1) (field a i) (field b i))
    && unify_from s depth a b (i + 1)

and unify_all s = function
  | No_pairs -> true
  | Pair (a, b, todo) ->
    let a = walk s a and b = walk s b in
    if a != b && is_node a && is b (raw_head a) then unify_all s (fields_from 1 a b todo)
    else unify_at s 0 a b && unify_all s todo

let unify s a b = a == b || unify_at s Limits.stack a b [@@inline]

let unify_int s t n =
  let t = walk s t in
  t == n || (is_var t && bind s t n)
[@@inline]

(* For a ground [a] that is a block, and is not [b]. *)
let rec equal_block s a b =
  is b (raw_head a)
  &&
  if not (is_node a) then same_atom a b
  else if arity a > 1 then unify_from s Limits.stack a b 1
  else begin
    burn s;
    a.first == b.first || ((not (is_int a.first)) && equal_block s a.first b.first)
  end

let equal s a b = a == b || ((not (is_int a)) && equal_block s a b) [@@inline]
let may_equal s t constant = is_var t || (ground t && equal s t constant)
let guess_shift = 31
let guess s = s.choices <- s.choices + (1 lsl guess_shift) [@@inline]
let guesses s = s.choices lsr guess_shift [@@inline]
let path_length s = s.choices land ((1 lsl guess_shift) - 1) [@@inline]

let choose s =
  let choices = s.choices in
  s.floor <- s.next;
  s.choices <- choices + 1;
  choices
[@@inline]

let rec unwind s until trail =
  if trail == until then s.trail <- until
  else
    match trail with
    | Was (v, t, rest) ->
      v.first <- t;
      unwind s until rest
    | Had (stated, rest) ->
      s.stated <- stated;
      unwind s until rest
    | Start -> ()

let undo s until choices =
  s.choices <- choices;
  if s.trail != until then unwind s until s.trail
[@@inline]

let expect s prospect = s.prospect <- prospect [@@inline]
