(* The runtime of native code. docs/native.md explains it. It is embedded at the top of a user's
   file without its comments, so it has to parse under camlp5 and OCanren's ppx, and to type-check
   against any OCanren: whatever it assumes of OCanren, [probe] checks. *)

(* The user's project may have modules of these names, and may open others with -open. *)
open Stdlib
module Array = Stdlib.Array
module Buffer = Stdlib.Buffer
module Hashtbl = Stdlib.Hashtbl
module List = Stdlib.List
module Obj = Stdlib.Obj
module Queue = Stdlib.Queue
module String = Stdlib.String

(** {1 Terms}

    A term is an immediate value or a block whose first word is its head:
    - negative: a variable. [first] is its content and [second] its number along the search path.
    - 0: the content of an unbound variable. [first] lists the disequalities that watch it.
    - 3: a string, a float, or a block that OCanren could not unify. [first] is that value.
    - 4: the wildcard of a disequality.
    - from 512: a constructor: its arity, OCaml's tag, and in the last bit whether it is ground,
      which here means that there is no variable in it, bound or not. Its fields follow.
      After them may come the OCanren value that it was imported from. *)

type term = { mutable head : int; mutable first : term; mutable second : term; mutable third : term }

external cast : 'a -> 'b = "%identity"
external is_int : term -> bool = "%obj_is_int"

let field t i = Array.unsafe_get (cast t : term array) i [@@inline]
let set_field t i x = Array.unsafe_set (cast t : term array) i x [@@inline]
let size t = Array.length (cast t : term array) [@@inline]
let int (n : int) : term = cast n [@@inline]
let unbound : term = cast (0, 0)
let nothing = unbound  (* no term at all *)
let wildcard : term = cast (4, 0)
let boxed x : term = cast (3, x)
let head_of tag arity = (arity lsl 9) lor (tag lsl 1) lor 1 [@@inline]
let arity t = t.head lsr 9 [@@inline]
let is_var t = (not (is_int t)) && t.head < 0 [@@inline]
let is_node t = (not (is_int t)) && t.head >= 512 [@@inline]
let is_content t = (not (is_int t)) && t.head = 0 [@@inline]
let ground t = is_int t || t.head land 1 = 1 [@@inline]

(* Heads are passed around with the ground bit set. [may] tests are true of a variable too. *)
let is t head = (not (is_int t)) && t.head lor 1 = head [@@inline]
let may t head = (not (is_int t)) && (t.head lor 1 = head || t.head < 0) [@@inline]
let may_int t n = t == n || is_var t [@@inline]
let may_variant t hash = may t (head_of 0 2) && (t.head < 0 || t.first == hash) [@@inline]
let mask t = if is_int t then -1 else t.head lor -2 [@@inline]
let node1 head a : term = cast (head land mask a, a) [@@inline]
let node2 head a b : term = cast (head land mask a land mask b, a, b) [@@inline]
let node3 head a b c : term = cast (head land mask a land mask b land mask c, a, b, c) [@@inline]
let ground1 (head : int) (a : term) : term = cast (head, a) [@@inline]
let ground2 (head : int) (a : term) (b : term) : term = cast (head, a, b) [@@inline]
let ground3 (head : int) (a : term) (b : term) (c : term) : term = cast (head, a, b, c) [@@inline]

let seal t =
  for i = 1 to size t - 1 do
    t.head <- t.head land mask (field t i)
  done

let node (parts : term array) : term =
  seal (cast parts);
  cast parts

(* A variable's head holds two flags and its rank, the place that it would have among OCanren's
   variables. It is [mapped] once some branch has it in a map, and [marked] once it is watched,
   or stands twice in the arguments. *)
let mapped = 2
let marked = 4
let id v : int = cast v.second [@@inline]
let rank v = (v.head land max_int) lsr 3 [@@inline]
let variable rank (id : int) : term = cast (min_int lor (rank lsl 3), unbound, id) [@@inline]

(* Traversals recurse this deep, and go on with a list of what is left to do. *)
let stack_limit = 10_000

(** {1 States} *)

(* A persistent map from numbers, which branches on their low bits. *)
type map = Empty | Entry of int * term * map * map * map * map

let rec find key bits default = function
  | Empty -> default
  | Entry (k, x, _, _, _, _) as entry ->
    if k = key then x else find key (bits lsr 2) default (cast (field (cast entry) (2 + (bits land 3))))

let rec add key bits x = function
  | Entry (k, y, a, b, c, d) when k <> key ->
    (match bits land 3 with
     | 0 -> Entry (k, y, add key (bits lsr 2) x a, b, c, d)
     | 1 -> Entry (k, y, a, add key (bits lsr 2) x b, c, d)
     | 2 -> Entry (k, y, a, b, add key (bits lsr 2) x c, d)
     | _ -> Entry (k, y, a, b, c, add key (bits lsr 2) x d))
  | Entry (_, _, a, b, c, d) -> Entry (key, x, a, b, c, d)
  | Empty -> Entry (key, x, Empty, Empty, Empty, Empty)

(* Most branches die young, so their few bindings are only listed in front of the map. *)
type bindings = Settled of map | Recent of int * term * bindings

let rec lookup key default = function
  | Recent (k, x, older) -> if k = key then x else lookup key default older
  | Settled map -> find key key default map

let rec settle = function
  | Recent (k, x, older) -> add k k x (settle older)
  | Settled map -> map

type pairs = No_pairs | Pair of term * term * pairs
type trail = Start | Was of term * term * trail | Had of pairs * trail

(* What one run of an entry shares among its branches. *)
type search =
  { given : int -> term list -> Obj.t  (* the user's plain OCaml expressions *)
  ; outside : Obj.t -> term  (* imports a variable of the caller's that one of them yields *)
  ; mutable known : map  (* the values of those that have no arguments *)
  ; ranked : bool  (* whether to work out which variable OCanren would show in an answer *)
  ; depth_first : bool
  ; mutable trail : trail
  ; mutable fuel : int
  ; mutable overdraft : int
  ; mutable choices : int
  ; mutable finite : bool  (* proved for the direction in which it runs *)
  }

(* Each branch of a fair search changes a copy of its own. Variables from [floor] on are younger
   than the last choice, so they are simply overwritten. Older ones go into [map] in a fair
   search, and on the trail in a depth-first one. *)
type state =
  { mutable map : bindings
  ; mutable recent : int
  ; mutable floor : int
  ; mutable next : int
  ; mutable store : pairs  (* the disequalities as they were stated, newest first *)
  ; mutable ranks : pairs  (* variables, each with the rank of another that is equal to it *)
  ; search : search
  }

(* A depth-first search pays for the nodes that it visits too: a long dive can build terms that
   are far larger than any that the fair search would meet. *)
exception Overdrawn

let burn s =
  let search = s.search in
  search.fuel <- search.fuel - 1;
  if search.fuel < search.overdraft then raise_notrace Overdrawn
[@@inline]

let tidy s =
  s.map <- Settled (settle s.map);
  s.recent <- 0

let fork s =
  if s.recent > 8 then tidy s;
  { s with floor = s.next }
[@@inline]

let reserve s count =
  let first = s.next in
  s.next <- first + count;
  first
[@@inline]

let ranked_var s rank = variable rank (reserve s 1) [@@inline]

let var s =
  let n = reserve s 1 in
  variable n n
[@@inline]

let content s v = if v.head land mapped = 0 then v.first else lookup (id v) v.first s.map [@@inline]

let rec follow s v =
  let t = v.first in
  let t = if is_content t && v.head land mapped <> 0 then lookup (id v) t s.map else t in
  if is_int t || t.head > 0 then t else if t.head = 0 then v else follow s t

let walk s t = if is_var t then follow s t else t [@@inline]

let write s v t =
  if id v >= s.floor then v.first <- t
  else if s.search.depth_first then begin
    s.search.trail <- Was (v, v.first, s.search.trail);
    v.first <- t
  end
  else begin
    v.head <- v.head lor mapped;
    s.map <- Recent (id v, t, s.map);
    s.recent <- s.recent + 1;
    if s.recent > 32 then tidy s
  end

(* OCanren makes a variable where we just name a term, and shows the youngest of equal ones. *)
let outrank s v other =
  let t = follow s v in
  if is_var t && rank t < other then s.ranks <- Pair (t, int other, s.ranks);
  t

let note s t other = if is_var t then outrank s t other else t [@@inline]

(** {1 Disequalities}

    One is violated when its two sides are identical. So it waits on one variable of one pair that
    is not identical yet, and looks at the other pairs only when that one has become so. *)

let same_atom a b =
  let a = Obj.repr a.first and b = Obj.repr b.first in
  if Obj.tag a = Obj.string_tag then String.equal (cast a) (cast b)
  else if Obj.tag a = Obj.double_tag then (cast a : float) = cast b
  else invalid_arg "OCanren fatal: invalid value tag"

let clash = Pair (wildcard, wildcard, No_pairs)

(* The pairs that keep [a], [b] and [todo] from being identical, before [found]; or [clash]. *)
let rec residue s a b todo found =
  let a = walk s a and b = walk s b in
  if a == b || a == wildcard || b == wildcard then residue_of s todo found
  else if is_var a && not (is_var b && id b > id a) then residue_of s todo (Pair (a, b, found))
  else if is_var b then residue_of s todo (Pair (b, a, found))
  else if is_int a || not (is b (a.head lor 1)) then clash
  else if a.head < 512 then if same_atom a b then residue_of s todo found else clash
  else begin
    burn s;
    residue s a.first b.first (fields_from 2 a b todo) found
  end

and residue_of s todo found =
  match todo with
  | No_pairs -> found
  | Pair (a, b, todo) -> residue s a b todo found

and fields_from i a b todo =
  if i > arity a then todo else Pair (field a i, field b i, fields_from (i + 1) a b todo)

(* Whether [pairs] can still differ. The first of them has an unbound variable on the left. *)
let watch s pairs =
  match pairs with
  | No_pairs -> false
  | Pair (v, _, _) ->
    write s v (cast (0, pairs :: cast (content s v).first));
    v.head <- v.head lor marked;
    true

let rec recheck s = function
  | No_pairs -> false
  | Pair (a, b, rest) ->
    let left = residue s a b No_pairs rest in
    left == clash || if left == rest then recheck s rest else watch s left

let rec recheck_all s = function
  | [] -> true
  | pairs :: others ->
    burn s;
    recheck s pairs && recheck_all s others

let differ s a b =
  let left = residue s a b No_pairs No_pairs in
  left == clash
  || watch s left
     && begin
       if s.search.depth_first then s.search.trail <- Had (s.store, s.search.trail);
       s.store <- Pair (a, b, s.store);
       true
     end

(** {1 Unification} *)

let bind_watched s v t =
  let watchers = cast (content s v).first in
  write s v t;
  recheck_all s watchers

(* [v] is unbound, and does not occur in [t]. *)
let bind s v t =
  if v.head land marked <> 0 then bind_watched s v t
  else begin
    if id v >= s.floor then v.first <- t else write s v t;
    true
  end
[@@inline]

let rec occurs s v depth t =
  let t = walk s t in
  if ground t then false
  else if t.head < 0 then t == v
  else if depth = 0 then occurs_in s v [ t ]
  else begin
    burn s;
    let last = arity t and found = ref false in
    for i = 1 to last - 1 do
      if not (!found || ground (field t i)) then found := occurs s v (depth - 1) (field t i)
    done;
    !found || occurs s v depth (field t last)
  end

and occurs_in s v = function
  | [] -> false
  | t :: todo ->
    let t = walk s t in
    if ground t then occurs_in s v todo
    else if is_var t then t == v || occurs_in s v todo
    else begin
      burn s;
      occurs_in s v (List.init (arity t) (fun i -> field t (i + 1)) @ todo)
    end

let absent s v t = ground t || not (occurs s v stack_limit t) [@@inline]

let join s a b =
  let younger = if id a > id b then a else b and older = if id a > id b then b else a in
  if s.search.ranked && rank younger > rank older
  then s.ranks <- Pair (older, int (rank younger), s.ranks);
  bind s younger older

let rec unify_at s depth a b =
  let a = walk s a and b = walk s b in
  a == b
  ||
  if is_var a then if is_var b then join s a b else absent s a b && bind s a b
  else if is_var b then absent s b a && bind s b a
  else
    (not (is_int a))
    && is b (a.head lor 1)
    && if a.head < 512 then same_atom a b else unify_from s depth a b 1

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
    if a != b && is_node a && is b (a.head lor 1) then unify_all s (fields_from 1 a b todo)
    else unify_at s 0 a b && unify_all s todo

let unify s a b = a == b || unify_at s stack_limit a b [@@inline]

let unify_int s t n =
  let t = walk s t in
  t == n || (is_var t && bind s t n)
[@@inline]

(* For ground terms. *)
let equal s a b = a == b || ((not (is_int a)) && unify_at s stack_limit a b) [@@inline]

let may_equal s t constant = is_var t || (ground t && equal s t constant)

(** {1 Terms to and from OCanren} *)

(* OCanren's own records, as [probe] has found them. *)
type their_var =
  { anchor : Obj.t
  ; env_anchor : int
  ; index : int
  ; mutable bound : Obj.t option
  ; var_scope : int
  ; unequal : Obj.t list
  }

module Vars = Stdlib.Map.Make (struct
  type t = their_var

  let compare a b = if a.index <> b.index then a.index - b.index else a.env_anchor - b.env_anchor
end)

type their_env = { own_anchor : int; mutable next_index : int }

type their_state =
  { env : their_env
  ; subst : Obj.t Vars.t
  ; diseqs : Obj.t Vars.t Vars.t Vars.t  (* the middle map has numbers for keys *)
  ; prunes : Obj.t
  ; scope : int
  }

let their_anchor = ref (Obj.repr 0)

(* [Obj.tag] is a call into C, which would take most of the time of an import. *)
let tag_of (x : Obj.t) =
  if Stdlib.Sys.word_size = 64 && not Stdlib.Sys.big_endian
  then Stdlib.Char.code (String.unsafe_get (cast x) (-8))
  else Obj.tag x
[@@inline]

let part (x : Obj.t) i : Obj.t = cast (field (cast x) i) [@@inline]
let is_their_var x = size (cast x) = 6 && part x 0 == !their_anchor [@@inline]

let is_their_node x =
  Obj.is_block x && tag_of x < 244 && size (cast x) > 0 && not (is_their_var x)
[@@inline]

(* [deref] follows OCanren's bindings, and [leaf] imports a block that is no constructor. *)
type importer = { deref : Obj.t -> Obj.t; leaf : Obj.t -> term; mutable variables : int; mutable nodes : int }

let importer deref leaf = { deref; leaf; variables = 0; nodes = 0 } [@@inline]

(* The arguments of a call cannot be imported, so OCanren has to run it. *)
exception Foreign

let import_deep way x =
  let made = ref [] and todo = ref [] in
  (* Plain data may be cyclic. No tree has more nodes than the heap has words. *)
  let room = way.nodes + 2_000_000 + (Stdlib.Gc.quick_stat ()).heap_words in
  let shallow x =
    let x = if Obj.is_block x && is_their_var x then way.deref x else x in
    if Obj.is_int x then cast x
    else if not (is_their_node x) then way.leaf x
    else begin
      let arity = size (cast x) in
      let t = cast (Array.make (arity + 1) (int (head_of (tag_of x) arity))) in
      way.nodes <- way.nodes + 1;
      if way.nodes > room then raise_notrace Foreign;
      made := t :: !made;
      todo := (x, t) :: !todo;
      t
    end
  in
  let rec fill () =
    match !todo with
    | [] -> List.iter seal !made
    | (x, t) :: rest ->
      todo := rest;
      for i = 1 to size t - 1 do
        set_field t i (shallow (part x (i - 1)))
      done;
      fill ()
  in
  let root = shallow x in
  fill ();
  root

let rec import way depth x : term =
  if Obj.is_int x then cast x
  else if is_their_node x then
    if depth = 0 then begin
      way.variables <- way.variables + 1;
      import_deep way x
    end
    else begin
      let arity = size (cast x) and depth = depth - 1 and before = way.variables in
      let head = head_of (tag_of x) arity in
      way.nodes <- way.nodes + 1;
      let a = import way depth (part x 0) in
      if arity = 1 then if way.variables = before then cast (head, a, x) else node1 head a
      else if arity = 2 then
        let b = import way depth (part x 1) in
        if way.variables = before then cast (head, a, b, x) else node2 head a b
      else begin
        let t = Array.make (arity + 2) (int head) in
        t.(1) <- a;
        for i = 2 to arity do
          t.(i) <- import way depth (part x (i - 1))
        done;
        t.(arity + 1) <- cast x;
        if way.variables = before then cast t else node (Array.sub t 0 (arity + 1))
      end
    end
  else if is_their_var x then begin
    let y = way.deref x in
    way.variables <- way.variables + 1;
    if y == x then way.leaf x else import way depth y
  end
  else way.leaf x

let tag_in t = (t.head lsr 1) land 255 [@@inline]

(* [show] gives the OCanren variable for an unbound one of ours, or for the wildcard. *)
let export_leaf show t : Obj.t = if is_int t then cast t else if t.head = 3 then cast t.first else show t

let export_deep s show t =
  let root = Obj.new_block 0 1 in
  let rec fill = function
    | [] -> part root 0
    | (t, into, i) :: todo ->
      let t = walk s t in
      let x = if is_node t then Obj.new_block (tag_in t) (arity t) else export_leaf show t in
      set_field (cast into) i (cast x);
      fill (if is_node t then List.init (arity t) (fun i -> field t (i + 1), x, i) @ todo else todo)
  in
  fill [ t, root, 0 ]

let rec export s show depth t : Obj.t =
  let t = walk s t in
  if not (is_node t) then export_leaf show t
  else if size t > arity t + 1 then cast (field t (arity t + 1))
  else if depth = 0 then export_deep s show t
  else begin
    burn s;
    let a = export s show (depth - 1) t.first in
    if size t <= 3 then
      let x = if size t = 2 then Obj.repr (Some a) else Obj.repr (a, export s show (depth - 1) t.second) in
      if tag_in t = 0 then x else Obj.with_tag (tag_in t) x
    else begin
      let x = Obj.new_block (tag_in t) (size t - 1) in
      set_field (cast x) 0 (cast a);
      for i = 2 to size t - 1 do
        set_field (cast x) (i - 1) (cast (export s show (depth - 1) (field t i)))
      done;
      x
    end
  end

(* OCanren tells variables apart by their index, and never binds one of this scope in place. *)
let their_variable env_anchor index =
  Obj.repr { anchor = !their_anchor; env_anchor; index; bound = None; var_scope = -6; unequal = [] }

(* The value of the user's expression number [slot]. *)
let evaluate s slot args =
  let seen = ref Empty in
  let show v =
    let index = if v == wildcard then -42 else id v in
    seen := add index index v !seen;
    their_variable (-2) index
  in
  let leaf x =
    let v : their_var = cast x in
    if not (is_their_var x) then boxed x
    else if v.env_anchor = -2 then find v.index v.index unbound !seen
    else s.search.outside x
  in
  let x = s.search.given slot (List.map (fun t -> cast (export s show stack_limit t)) args) in
  import (importer (fun x -> x) leaf) stack_limit x

let evaluate_once s slot =
  let t = find slot slot unbound s.search.known in
  if t != unbound then t
  else begin
    let t = evaluate s slot [] in
    s.search.known <- add slot slot t s.search.known;
    t
  end

(** {1 The fair search}

    OCanren's streams, suspension for suspension. A stream has one reader, so a step changes it in
    place. Nothing can tell a finished stream from a suspended one that is going to finish when
    it is a side of a merge or the rest after an answer, so there both are dropped at once. *)

type stream =
  | Dead
  | Doomed  (* suspended, and then dead *)
  | Done of state  (* the only answer *)
  | More of state * stream  (* an answer and the rest; only [step] makes these *)
  | Later of (unit -> stream)
  | Choice of { mutable branch : int; last : int; run : int -> stream }
  | Merge of { mutable turn : int; mutable left : stream; mutable right : stream }
  | Bind of { mutable source : stream; mutable goals : (state -> stream) list }

let choice last run = Choice { branch = 0; last; run } [@@inline]

(* The conjunction of a stream that has had no step with some goals. *)
let rec chain stream goals =
  match stream, goals with
  | (Dead | Doomed), _ | _, [] -> stream
  | Done s, goal :: later -> chain (goal s) later
  | Bind inner, _ ->
    inner.goals <- List.rev_append (List.rev inner.goals) goals;
    stream
  | _ -> Bind { source = stream; goals }

let rec take count goals taken =
  match goals with
  | goal :: later when count > 0 -> take (count - 1) later (goal :: taken)
  | _ -> List.rev taken

let rec step stream =
  match stream with
  | Merge m ->
    let turn = m.turn in
    let side : stream = cast (field (cast stream) turn) in
    m.turn <- 3 - turn;
    let result = step side in
    if result == side then stream
    else begin
      let other : stream = cast (field (cast stream) (3 - turn)) in
      match result with
      | Dead -> step other
      | Doomed -> other
      | Done s -> More (s, other)
      | More (s, rest) ->
        if rest != side then set_field (cast stream) turn (cast rest);
        More (s, stream)
      | _ ->
        set_field (cast stream) turn (cast result);
        stream
    end
  | Bind b ->
    let result = step b.source in
    if result == b.source then stream
    else begin
      match result with
      | More (s, rest) -> feed s rest b.goals 0 b.goals
      | Dead | Doomed | Done _ | Bind _ -> chain result b.goals
      | _ ->
        b.source <- result;
        stream
    end
  | Choice c ->
    let branch = c.branch in
    if branch = c.last then c.run branch
    else begin
      c.branch <- branch + 1;
      match c.run branch with
      | Dead -> step stream
      | Doomed -> stream
      | Done s -> More (s, stream)
      | result -> Merge { turn = 1; left = stream; right = result }
    end
  | Later resume -> resume ()
  | Dead | Doomed | Done _ | More _ -> Dead

(* An answer [s] of the stream that goes on as [rest] has got past [passed] of [goals]. *)
and feed s rest goals passed = function
  | [] -> More (s, chain rest goals)
  | goal :: later ->
    (match goal s with
     | Dead -> step (chain rest goals)
     | Doomed -> chain rest goals
     | Done s -> feed s rest goals (passed + 1) later
     | result ->
       let left = chain rest (if later == [] then goals else take (passed + 1) goals []) in
       chain (Merge { turn = 1; left; right = result }) later)

(** {1 The boundary} *)

(* What older versions of OCanren lack, and [probe] then finds wanting. *)
module Theirs = struct
  module Runconf = struct
    let do_occurs_check () = true
  end

  let structural = ()
  let wc = ()

  open OCanren
  module Std = OCanren.Std (* or ocamldep would take these for files of the project *)
  module Stream = OCanren.Stream

  type goal = their_state -> Obj.t

  let occurs_check = Runconf.do_occurs_check
  let structural : Obj.t = cast structural
  let wc : Obj.t = cast wc
  let unify : Obj.t -> Obj.t -> goal = cast ( === )
  let differ : Obj.t -> Obj.t -> goal = cast ( =/= )
  let both : goal -> goal -> goal = cast ( &&& )
  let conde : goal list -> goal = cast conde
  let delay : (unit -> goal) -> goal = cast delay
  let call_fresh : (Obj.t -> goal) -> goal = cast call_fresh
  let run (query : Obj.t -> goal) : Obj.t = cast (run q (cast query) (cast (fun _ -> ())))
  let nil : Obj.t = cast Stream.nil
  let cons (st : their_state) (rest : Obj.t) : Obj.t = cast (Stream.cons st (cast rest))
  let suspend (resume : unit -> Obj.t) : Obj.t = cast (Stream.from_fun (cast resume))
  let split (stream : Obj.t) : (their_state * Obj.t) option = cast (Stream.msplit (cast stream))

  let standard_terms (a : Obj.t) (b : Obj.t) : Obj.t list =
    let a = cast a and b = cast b in
    [ cast (Std.( % ) (cast a) (cast b)); cast (Std.pair (cast a) (cast b)); cast (Std.nil ())
    ; cast (Std.some (cast a)); cast (Std.none ()); cast (Std.nat 1) ]
end

(* A call as one search sees it. [outer] has the caller's unbound variables. *)
type call =
  { state : state
  ; args : term array
  ; outer : (their_var * term) list
  ; constrained : bool
  ; weight : int  (* the size of the arguments; it has to be the same each time that they are read *)
  }

let rec deref st x =
  if Obj.is_int x || not (is_their_var x) then x
  else begin
    let v : their_var = cast x in
    if v.env_anchor <> st.env.own_anchor then raise_notrace Foreign;
    match if v.bound == None && v.index >= 0 then Vars.find_opt v st.subst else v.bound with
    | Some y -> deref st y
    | None -> x
  end

(* After the relation's own, [args] has the values from which [given] may take variables.
   A disequality of the caller's matters only if we can bind the variable that it waits on. *)
let import_call st first_index args given ~ranked ~depth_first =
  let seen = ref Empty and outer = ref [] and in_arguments = ref true in
  let leaf x =
    let v : their_var = cast x in
    if not (is_their_var x) then
      if tag_of x = Obj.string_tag || (tag_of x = Obj.double_tag && (cast x : float) = cast x)
      then boxed x
      else raise_notrace Foreign
    else if v.index < 0 then if !in_arguments then raise_notrace Foreign else wildcard
    else begin
      let t = find v.index v.index unbound !seen in
      if t != unbound then begin
        t.head <- t.head lor marked;
        t
      end
      else begin
        let t = variable v.index v.index in
        seen := add v.index v.index t !seen;
        if !in_arguments then outer := (v, t) :: !outer;
        t
      end
    end
  in
  let way = importer (fun x -> deref st x) leaf in
  let outside x = import way stack_limit x in
  let search =
    { given; outside; known = Empty; ranked; depth_first; trail = Start; fuel = 0; overdraft = min_int; choices = 0; finite = false }
  in
  let s = { map = Settled Empty; recent = 0; floor = 0; next = first_index; store = No_pairs; ranks = No_pairs; search } in
  let args = Array.map (fun x -> import way stack_limit (cast x.first)) args in
  let weight = way.nodes + (4 * List.length !outer) in
  in_arguments := false;
  let constrained = ref false in
  let restate _ bindings =
    let pair v x rest = Pair (import way stack_limit (cast v), import way stack_limit x, rest) in
    constrained := true;
    if not (recheck s (Vars.fold pair bindings No_pairs)) then raise_notrace Foreign
  in
  if not (Vars.is_empty st.diseqs) then
    List.iter
      (fun (v, _) -> Stdlib.Option.iter (Vars.iter restate) (Vars.find_opt v st.diseqs))
      !outer;
  { state = s; args; outer = !outer; constrained = !constrained; weight }

(* An answer in OCanren's terms, which later steps of the search do not change. *)
type answer =
  { bindings : (their_var * Obj.t) list
  ; disequalities : (Obj.t * Obj.t) list
  ; next_free : int
  ; plain : bool  (* no disequality of the caller's has to hear of the bindings *)
  }

let rec top_ranks s best = function
  | No_pairs -> best
  | Pair (v, other, rest) ->
    let v = follow s v in
    let better = is_var v && cast other > (cast (find (id v) (id v) (int (rank v)) best) : int) in
    top_ranks s (if better then add (id v) (id v) other best else best) rest

let export_answer st call s =
  let best = ref None in
  let show v =
    if !best == None then best := Some (top_ranks s Empty s.ranks);
    match !best with
    | Some best when v != wildcard ->
      their_variable st.env.own_anchor (cast (find (id v) (id v) (int (rank v)) best))
    | _ -> their_variable st.env.own_anchor (-42)
  in
  let rec bindings found = function
    | [] -> found
    | (v, t) :: others ->
      let x = export s show stack_limit t in
      let itself = Obj.is_block x && is_their_var x && (cast x).index = v.index in
      bindings (if itself then found else (v, x) :: found) others
  in
  let rec undecided found = function
    | No_pairs -> found
    | Pair (a, b, rest) when residue s a b No_pairs No_pairs == clash -> undecided found rest
    | Pair (a, b, rest) ->
      let a = export s show stack_limit a in
      undecided ((a, export s show stack_limit b) :: found) rest
  in
  let bindings = bindings [] call.outer in
  (* With no variable left in the answer, nothing can ever violate or show a disequality. *)
  let disequalities = if !best == None then [] else undecided [] s.store in
  { bindings; disequalities; next_free = s.next; plain = not call.constrained }

(* The caller's state with an answer in it. Its scope is new, so that what follows does not bind
   in place the variables that other answers share. *)
let deliver st answer =
  let env = st.env in
  let index = if env.next_index > answer.next_free then env.next_index else answer.next_free in
  env.next_index <- index + 1;
  let after goal (a, b) st = Stdlib.Option.bind st (fun st -> Stdlib.Option.map fst (Theirs.split (goal a b st))) in
  let put subst (v, x) = Vars.add v x subst in
  let subst = if answer.plain then List.fold_left put st.subst answer.bindings else st.subst in
  let st = Some { st with subst; scope = -100 - index } in
  let st =
    if answer.plain then st
    else List.fold_left (fun st (v, x) -> after Theirs.unify (Obj.repr v, x) st) st answer.bindings
  in
  List.fold_left (fun st pair -> after Theirs.differ pair st) st answer.disequalities

(* A source of answers. Each call of it is one suspension of OCanren's stream. *)
type event = Finished | Waiting | Answer of answer

let fair_source st call start ~steps =
  let current = ref (Later (fun () -> start call.state call.args)) in
  let rec advance steps =
    let stream = !current in
    match step stream with
    | Dead -> Finished
    | Done s ->
      current := Dead;
      Answer (export_answer st call s)
    | More (s, rest) ->
      current := rest;
      Answer (export_answer st call s)
    | rest ->
      if rest != stream then current := rest;
      if steps > 1 then advance (steps - 1) else Waiting
  in
  fun () -> advance steps

(* OCanren's streams are values, and a source can be read only once. So a step that is asked for
   a second time starts the search anew, and from there on each step is remembered. *)
type reader = { mutable position : int; pull : unit -> event; caller : their_state; restart : unit -> unit -> event }

let stream_of reader event rest =
  match event with
  | Finished -> Theirs.nil
  | Waiting -> Theirs.suspend rest
  | Answer answer ->
    (match deliver reader.caller answer with
     | Some st -> Theirs.cons st (Theirs.suspend rest)
     | None -> Theirs.suspend rest)
[@@inline]

let rec remembered reader pull =
  let next = lazy (let event = pull () in event, remembered reader pull) in
  fun () ->
    let event, rest = Stdlib.Lazy.force next in
    stream_of reader event rest

let rec read reader position =
  if reader.position = position then begin
    reader.position <- -1;  (* if an exception ends this step, the source is of no more use *)
    let event = reader.pull () in
    reader.position <- position + 1;
    stream_of reader event (fun () -> read reader (position + 1))
  end
  else begin
    let pull = reader.restart () in
    for _ = 1 to position do
      ignore (pull ())
    done;
    if position <= 1 then
      let reader = { reader with position; pull } in
      read reader position
    else remembered reader pull ()
  end

(** {1 Checks at start-up} *)

let shaped (x : Obj.t) count = Obj.is_block x && Obj.tag x = 0 && Obj.size x = count
let is_singleton map key = shaped map 5 && Obj.is_int (part map 0) && part map 1 == key

(* The order of the answers of a search that has every kind of suspension. *)
let probe_order st =
  let sample conde both delay yes no =
    let few a = conde [ delay (yes a); no; yes (a + 1); delay no; delay (delay (yes (a + 2))) ] in
    both (conde [ few 0; yes 3; both (few 4) no; few 7 ]) (both (few 10) (conde [ yes 13; few 14 ]))
  in
  let visits = ref [] in
  let visit n result =
    visits := n :: !visits;
    result
  in
  let rec drain_theirs stream = Stdlib.Option.iter (fun (_, rest) -> drain_theirs rest) (Theirs.split stream) in
  let rec drain stream = match step stream with Dead -> () | More (_, rest) | rest -> drain rest in
  let yes n st = visit n (Theirs.cons st Theirs.nil) in
  drain_theirs (sample Theirs.conde Theirs.both (fun g -> Theirs.delay (fun () -> g)) yes (fun _ -> Theirs.nil) st);
  let expected = !visits in
  let conde goals s = choice (List.length goals - 1) (fun i -> List.nth goals i s) in
  let both g h s = chain (g s) [ h ] and delay g s = Later (fun () -> g s) in
  visits := [];
  drain (sample conde both delay (fun n s -> visit n (Done s)) (fun _ -> Dead) (cast ()));
  !visits = expected

let probe_state x y st =
  let a = Obj.repr 5 and b = Obj.repr 6 in
  let after goal st = Stdlib.Option.map fst (Theirs.split (goal st)) in
  let holds goal st test = Stdlib.Option.fold ~none:false ~some:test (after goal st) in
  let raw = Obj.repr st and v : their_var = cast x in
  shaped raw 5
  && shaped (part raw 0) 2
  && List.for_all (fun i -> part raw i == Obj.repr 0) [ 1; 2; 3 ]
  && Obj.is_int (part raw 4)
  && shaped x 6
  && tag_of (Obj.repr "") = Obj.string_tag
  && shaped v.anchor 1
  && v.env_anchor == st.env.own_anchor
  && v.index + 2 == st.env.next_index
  && v.var_scope == st.scope
  && v.bound == None
  && v.unequal == []
  &&
  let apart = { st with scope = -99 } in
  their_anchor := v.anchor;
  holds (Theirs.unify x y) apart (fun st -> is_singleton (cast st.subst) x && deref st x == y)
  && holds (Theirs.differ x a) apart (fun st ->
       let by_number = part (cast st.diseqs) 2 in
       is_singleton (cast st.diseqs) x && shaped by_number 5 && is_singleton (part by_number 2) x)
  && Obj.is_block Theirs.structural
  && holds (cast Theirs.structural x (fun _ t -> t) (fun _ -> true)) apart (fun st -> Obj.is_block st.prunes)
  && (Obj.is_int Theirs.wc || holds (cast Theirs.wc (fun w st -> if w.index == -42 then Theirs.cons st Theirs.nil else Theirs.nil)) apart (fun _ -> true))
  && (let ours = { apart with subst = Vars.add (cast y) b (Vars.singleton v a) } in
      let copy = their_variable v.env_anchor v.index in
      after (Theirs.unify (Obj.repr (copy, y)) (Obj.repr (a, b))) ours != None
      && after (Theirs.unify copy b) ours == None)
  && holds (Theirs.unify x a) st (fun st -> deref st x == a)
  && Theirs.standard_terms a b = cast [ cast (a, b); cast (a, b); 0; cast (Some a); 0; cast (Some 0) ]
  && probe_order apart

let probe () =
  let verdict = ref false in
  let query x =
    Theirs.call_fresh (fun y st ->
      verdict := probe_state x y st;
      Theirs.nil)
  in
  (match Stdlib.Sys.backend_type with
   | Stdlib.Sys.Other _ -> ()
   | _ -> ( try ignore (Theirs.run query) with _ -> verdict := false));
  !verdict

(* Whether native code may run in this file. *)
let usable = ref (probe ())

(* A constructor's layout shows in a term that is built from these. They are floats, so that a
   record of nothing but floats can be built from them too, and is then refused. *)
let hole i = cast (float_of_int i)

let has_holes x arity =
  let in_place i = Obj.tag (part x i) = Obj.double_tag && cast (part x i) = float_of_int i in
  is_their_node x && Obj.size x = arity && List.for_all in_place (List.init arity (fun i -> i))

(* If [nested], the constructor's only field is a record of the holes. *)
let learn_head (heads : int array) slot arity nested x =
  let x = Obj.repr x in
  if if nested then is_their_node x && Obj.size x = 1 && has_holes (part x 0) arity else has_holes x arity
  then heads.(slot) <- head_of (Obj.tag x) (Obj.size x)
  else usable := false

let learn_atom (atoms : term array) slot immediate x =
  let leaf x =
    let tag = Obj.tag x in
    if tag <> Obj.string_tag && (tag <> Obj.double_tag || (cast x : float) <> cast x) then usable := false;
    boxed x
  in
  if immediate && Obj.is_block (Obj.repr x) then usable := false;
  if !usable then atoms.(slot) <- import (importer (fun x -> x) leaf) stack_limit (Obj.repr x)

(* For constants that are too deep to be written as one expression. *)
let rec tower head count base = if count = 0 then base else tower head (count - 1) (ground1 head base)
let spine head items last = List.fold_left (fun rest item -> ground2 head item rest) last (List.rev items)

(** {1 Entries} *)

let term = boxed
let argument (args : term list) i = cast (List.nth args i)
let result x = Obj.repr x
let nothing_given _ _ = Obj.repr ()

(* A goal that runs [source] where it can, and [otherwise] where it cannot. *)
let goal source (otherwise : unit -> 'goal) : 'goal =
  cast (fun st ->
    if not (!usable && Obj.is_int st.prunes && Theirs.occurs_check ()) then cast (otherwise ()) st
    else begin
      let restart = source st st.env.next_index in
      match restart () with
      | pull -> read { position = 0; pull; caller = st; restart } 0
      | exception Foreign -> cast (otherwise ()) st
    end)

let in_order fair args given otherwise =
  goal
    (fun st first_index () ->
      let call = import_call st first_index args given ~ranked:true ~depth_first:false in
      fair_source st call fair ~steps:1)
    otherwise

(** {1 The depth-first search}

    A relation takes what to do with an answer and what to do on failure, and only makes tail
    calls. It stops when its fuel runs out. A relation that is a function of ground arguments
    returns its result or [nothing], and may overdraw the fuel. *)

type outcome = Exhausted | Paused of (unit -> outcome) | Found of (unit -> outcome)

exception Too_deep

let tired s =
  let search = s.search in
  search.fuel <- search.fuel - 1;
  search.fuel < 0
[@@inline]

let spend s depth =
  burn s;
  if depth > 2 * stack_limit then raise_notrace Too_deep
[@@inline]

(* [choices] counts the choices on the current path, and in its high bits the guesses: recursive
   branches that build an argument instead of taking one apart. *)
let one_guess = 1 lsl (Stdlib.Sys.int_size / 2)
let guess s = s.search.choices <- s.search.choices + one_guess [@@inline]

let choose s =
  let choices = s.search.choices in
  s.floor <- s.next;
  s.search.choices <- choices + 1;
  choices
[@@inline]

let rec unwind s mark trail =
  if trail == mark then s.search.trail <- mark
  else
    match trail with
    | Was (v, t, rest) ->
      v.first <- t;
      unwind s mark rest
    | Had (store, rest) ->
      s.store <- store;
      unwind s mark rest
    | Start -> ()

let undo s mark choices =
  s.search.choices <- choices;
  if s.search.trail != mark then unwind s mark s.search.trail
[@@inline]

let finite s = s.search.finite <- true [@@inline]

(* Whether an argument is a variable that nothing else mentions. *)
let lone t = is_var t && t.head land marked = 0 [@@inline]

(** {1 Both searches side by side}

    The depth-first search gets most of the time for as long as it looks finite, and the fair one
    keeps the whole complete. Whichever finishes first ends both. Each answer comes out as often
    as the search that has found it more often. *)

(* The same string for two answers that differ only in the numbers of their new variables. *)
let fingerprint first_index answer =
  let text = Buffer.create 64 and names = ref Empty and count = ref 0 in
  let rec digits n =
    Buffer.add_uint8 text (if n lsr 7 = 0 then n else n lor 128);
    if n lsr 7 <> 0 then digits (n lsr 7)
  in
  let number kind n =
    Buffer.add_char text kind;
    digits n
  in
  let rec visit x todo =
    if is_their_node x then begin
      number 'c' (head_of (tag_of x) (size (cast x)));
      let todo = ref todo in
      for i = size (cast x) - 1 downto 1 do
        todo := part x i :: !todo
      done;
      visit (part x 0) !todo
    end
    else begin
      if Obj.is_int x then number 'i' (cast x)
      else if not (is_their_var x) then
        if tag_of x = Obj.string_tag then begin
          number 's' (String.length (cast x));
          Buffer.add_string text (cast x)
        end
        else if tag_of x = Obj.double_tag then number 'f' (Stdlib.Int64.to_int (Stdlib.Int64.bits_of_float (cast x)) lxor Hashtbl.hash x)
        else number 'p' 0
      else begin
        let index = (cast x).index in
        if index >= first_index && find index index unbound !names == unbound then begin
          incr count;
          names := add index index (int !count) !names
        end;
        if index < first_index then number 'o' index
        else number 'v' (cast (find index index unbound !names))
      end;
      match todo with
      | [] -> ()
      | x :: todo -> visit x todo
    end
  in
  visit (Obj.repr (answer.bindings, answer.disequalities)) [];
  Buffer.contents text

type start = state -> bool -> term array -> ((unit -> outcome) -> outcome) -> (unit -> outcome) -> outcome

(* Work is counted in fuel. tests/native/spying.py lowers these. *)
let quantum = 128  (* for one step of the depth-first search *)
let credit = 1 lsl 21  (* by which a function may overdraw it, the first time *)
let head_start = 16  (* for each node of the arguments, before the fair search begins *)
let pace = 512  (* between its turns *)
let slow_pace = 4096  (* the same after a stall *)

(* A search stalls when its work reaches [patience] plus so many times that at its last answer. *)
let patience = 1 lsl 16
let stall_factor = 8
let fair_steps = 8  (* in one turn *)
let mile = 1 lsl 20  (* between looks at the memory *)
let spare_words = 1 lsl 24

(* An endless path that builds a term fills the memory long before the fair search, with its small
   share of the time, gets anywhere. Only the heap tells it from a long computation. A stream that
   is read again has to take the same course, so all runs of a call share one record of this. *)
type room = { mutable base : int; mutable checked : int; mutable outgrown_at : int }

let outgrown room weight work =
  if work > room.checked && work < room.outgrown_at then begin
    let heap = (Stdlib.Gc.quick_stat ()).heap_words in
    if room.checked = 0 then room.base <- heap
    else if heap - room.base > spare_words + (64 * weight) then room.outgrown_at <- work;
    room.checked <- work
  end;
  work >= room.outgrown_at

(* The answers of a depth-first search, a quantum at a time. A function that overdraws its fuel or
   the stack makes it start again, with more fuel or without functions. *)
type diver =
  { mutable call : call
  ; mutable resume : unit -> outcome
  ; mutable work : int
  ; mutable found : int
  ; mutable to_skip : int
  ; mutable directed : bool  (* or in the version for any arguments, which calls no function *)
  ; mutable milestone : int  (* the work at which the next mile is done *)
  ; miles : term  (* [first] counts those on the current path, as the trail takes the others back *)
  }

let begin_dive (start : start) diver call =
  call.state.search.overdraft <- -(credit + (7 * diver.work));
  diver.call <- call;
  diver.to_skip <- diver.found;
  diver.resume <- (fun () -> start call.state diver.directed call.args (fun retry -> Found retry) (fun () -> Exhausted))

let new_diver start call =
  let resume () = Exhausted and miles = variable 0 0 in
  miles.first <- int 0;
  let diver = { call; resume; work = 0; found = 0; to_skip = 0; directed = true; milestone = mile; miles } in
  begin_dive start diver call;
  diver

(* Whether the path is long, or a single step was. *)
let pass_milestone diver =
  let search = diver.call.state.search and miles : int = cast diver.miles.first in
  let leap = diver.work - diver.milestone >= mile in
  search.trail <- Was (diver.miles, int miles, search.trail);
  diver.miles.first <- int (miles + 1);
  diver.milestone <- diver.work + mile;
  leap || miles >= 2

let dive st start import diver =
  let search = diver.call.state.search in
  search.fuel <- quantum;
  match
    match diver.resume () with
    | Exhausted -> Finished
    | Paused resume ->
      diver.resume <- resume;
      Waiting
    | Found resume ->
      diver.resume <- resume;
      diver.to_skip <- diver.to_skip - 1;
      if diver.to_skip >= 0 then Waiting else Answer (export_answer st diver.call diver.call.state)
  with
  | event ->
    diver.work <- diver.work + quantum - search.fuel;
    (match event with Answer _ -> diver.found <- diver.found + 1 | _ -> ());
    event
  | exception ((Overdrawn | Too_deep) as stop) ->
    diver.work <- diver.work + quantum - search.fuel;
    if stop == Too_deep then diver.directed <- false;
    begin_dive start diver (import ~depth_first:true);
    diver.call.state.search.finite <- search.finite;
    Waiting

(* [ledger] says how much more often an answer has come from the depth-first search than from the
   fair one. It is kept only while the other search may still find it, and for as long as only one
   of them has given answers, those are just [listed]. *)
type race =
  { mutable diver : diver option  (* [None] once it is given up *)
  ; mutable dived : bool  (* to the end *)
  ; held : answer Queue.t
  ; fair : (unit -> event) Stdlib.Lazy.t
  ; mutable turns : int
  ; mutable lister : int
  ; mutable listed : answer list
  ; ledger : (string, int) Hashtbl.t Stdlib.Lazy.t
  ; mutable owed : int  (* entries in it *)
  ; mutable stalled : bool  (* a search that is going to finish has found nothing for long *)
  ; mutable stalls_at : int  (* the work at which it counts as that *)
  ; mutable fair_found : answer list  (* beside such a search *)
  }

(* [sign] is 1 for an answer of the depth-first search, and -1 for one of the fair search. *)
let give race first_index ~rival sign answer =
  let enter ~keep sign answer =
    let ledger = Stdlib.Lazy.force race.ledger and key = fingerprint first_index answer in
    let before = try Hashtbl.find ledger key with Not_found -> 0 in
    if before + sign = 0 then Hashtbl.remove ledger key
    else if keep || before * sign < 0 then Hashtbl.replace ledger key (before + sign);
    race.owed <- Hashtbl.length ledger;
    before * sign >= 0
  in
  if race.lister = 0 || race.lister = sign then begin
    race.lister <- sign;
    race.listed <- (if rival then answer :: race.listed else []);
    Answer answer
  end
  else begin
    List.iter (fun earlier -> ignore (enter ~keep:true race.lister earlier)) race.listed;
    race.listed <- [];
    race.lister <- 2;
    if ((not rival) && race.owed = 0) || enter ~keep:rival sign answer then Answer answer else Waiting
  end

(* The fair search is to run again. No record was kept of the [count] answers of the depth-first
   one, so [again] finds them a second time. That takes a fraction of the work so far. *)
let stall race first_index count again =
  let record sign answer = ignore (give race first_index ~rival:true sign answer) in
  let rec recall count =
    if count > 0 then
      match again () with
      | Answer answer ->
        record 1 answer;
        recall (count - 1)
      | Waiting -> recall count
      | Finished -> ()
  in
  Hashtbl.reset (Stdlib.Lazy.force race.ledger);
  race.stalled <- true;
  race.lister <- 0;
  race.listed <- [];
  List.iter (record (-1)) race.fair_found;
  recall count

let unstall race =
  let ledger = Stdlib.Lazy.force race.ledger in
  Hashtbl.filter_map_inplace (fun _ lead -> if lead < 0 then Some lead else None) ledger;
  race.owed <- Hashtbl.length ledger;
  race.stalled <- false

let race st first_index room import fair directed =
  let diver = new_diver directed (import ~depth_first:true) in
  let weight = diver.call.weight in
  let race =
    { diver = Some diver
    ; dived = false
    ; held = Queue.create ()
    ; fair = lazy (fair_source st (import ~depth_first:false) fair ~steps:fair_steps)
    ; turns = 0
    ; lister = 0
    ; listed = []
    ; ledger = lazy (Hashtbl.create 16)
    ; owed = 0
    ; stalled = false
    ; stalls_at = 0
    ; fair_found = []
    }
  in
  let fair_turn () =
    race.turns <- race.turns + 1;
    match Stdlib.Lazy.force race.fair () with
    | Answer answer ->
      if diver.call.state.search.finite then race.fair_found <- answer :: race.fair_found;
      give race first_index ~rival:(race.diver != None) (-1) answer
    | event -> event
  in
  let rec turn () =
    match race.diver with
    | None -> fair_turn ()
    | Some _ when race.dived ->
      if Queue.is_empty race.held then Finished else give race first_index ~rival:false 1 (Queue.pop race.held)
    | Some diver ->
      let search = diver.call.state.search in
      let guesses = if search.finite then 0 else search.choices / one_guess in
      (* 1 for as long as the path is no longer than the input accounts for. *)
      let excess = if search.finite then 1 else 1 + (search.choices mod one_guess / (64 + (2 * weight))) in
      let trusted = excess = 1 && (guesses = 0 || diver.work > 4096 || diver.found <= 1) in
      (* A search that is going to finish needs the fair one only while its answers are slow to come. *)
      let rival = race.stalled || not (search.finite && diver.found > 0) in
      let pace = if race.stalled then slow_pace else pace in
      if guesses > 24 + weight || excess > 32 || (excess > 1 && Queue.length race.held > 64)
         || diver.work >= diver.milestone && pass_milestone diver && (not search.finite) && outgrown room weight diver.work
      then begin
        race.diver <- None;
        Queue.clear race.held;
        fair_turn ()
      end
      else if trusted && not (Queue.is_empty race.held) then give race first_index ~rival 1 (Queue.pop race.held)
      else if rival && diver.work > (head_start * (32 + weight)) + (race.turns * pace / (excess * excess)) then fair_turn ()
      else if (not rival) && diver.work > race.stalls_at then begin
        let again = new_diver directed (import ~depth_first:true) in
        stall race first_index diver.found (fun () -> dive st directed import again);
        Waiting
      end
      else (
        match dive st directed import diver with
        | Waiting -> Waiting
        | Answer answer ->
          if race.stalled then unstall race;
          race.stalls_at <- patience + (stall_factor * diver.work);
          Queue.push answer race.held;
          turn ()
        | Finished ->
          race.dived <- true;
          turn ())
  in
  (* OCanren goes straight on to the next answer when a later goal refuses one, so a stream of
     nothing but answers would never let the caller's other branches run. *)
  let in_a_row = ref 0 in
  fun () ->
    let event = if !in_a_row < 4 then turn () else Waiting in
    in_a_row := (match event with Answer _ -> !in_a_row + 1 | _ -> 0);
    event

let in_any_order directed fair args given otherwise =
  goal
    (fun st first_index ->
      let room = { base = 0; checked = 0; outgrown_at = max_int } in
      fun () -> race st first_index room (import_call st first_index args given ~ranked:false) fair directed)
    otherwise
