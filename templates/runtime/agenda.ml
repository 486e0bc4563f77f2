open Dive_term

(* The tests lower the first three. *)
let burst = 64 (* steps of a call, before others get their turn *)
let first_guesses = 2
let first_steps = 1 lsl 16
let fuel_for_a_step = 3
let look_ahead = 24
let deepest = 256 (* to which an argument is seen to be ground *)

type relation =
  { free : int array
  ; finite : int
  ; telling : int
  ; watched : int array
  }

(* What a path may spend. *)
type bounds =
  { most_guesses : int
  ; most_steps : int
  }

type t =
  { mutable budget : int
  ; mutable made : call list  (** by the call that is running, the last first *)
  ; mutable running : code
  ; mutable running_since : int
  ; mutable ready : call list
  ; mutable later : call list  (** those that follow [ready], the last first *)
  ; mutable guesses : int  (** on the current path *)
  ; mutable steps : int
  ; mutable opening : int  (** the steps before the first split *)
  ; mutable work : int  (** the steps of all paths of this round *)
  ; mutable short_of_guesses : bool
  ; mutable short_of_steps : bool
  ; mutable bounds : bounds
  ; mutable explored : bounds  (** those of the last round *)
  }

(* The content of [fate] is none while the call waits, and once it has run, the calls that it
   made. They take its place, which keeps all calls in the order of the text. *)
and call =
  { code : code
  ; relation : relation
  ; args : term array
  ; since : int  (** the steps of its path when it, or the call that it continues, was made *)
  ; fate : term
  }

and code = Dive.t -> t -> int -> term array -> bool

external successors : term -> call list = "%identity"
external of_successors : call list -> term = "%identity"

let again = -1
let unit_of_live = 1 lsl 32
let live clause may = if may then unit_of_live + clause else 0 [@@inline]
let only sum = sum - unit_of_live [@@inline]
let part s t i = if is_var t then variable 0 else Dive.walk s (field t i) [@@inline]
let may_unify s a b = is_var a || is_var b || not (Dive.is_certain s a b) [@@inline]

let busy w =
  w.budget <- w.budget - 1;
  w.budget < 0
[@@inline]

let is_waiting call = call.fate.first == nothing [@@inline]

let enlist s w code relation args =
  let since = if code == w.running then w.running_since else w.steps in
  let call = { code; relation; args; since; fate = Dive.var s } in
  w.made <- call :: w.made;
  call

let unexamined = { free = [||]; finite = 0; telling = 0; watched = [||] }

let postpone s w code args =
  w.later <- enlist s w code unexamined args :: w.later;
  true

let rec watch s wake depth t =
  let t = Dive.walk s t in
  if is_var t then Dive.on_binding s t wake
  else if depth > 1 && not (ground t) then
    for i = 1 to arity t do
      watch s wake (depth - 1) (field t i)
    done

let wait s w code relation args =
  let call = enlist s w code relation args in
  let wake () = if is_waiting call then w.ready <- call :: w.ready in
  for i = 0 to Stdlib.Array.length args - 1 do
    let depth = Stdlib.Array.unsafe_get relation.watched i in
    if depth > 0 then watch s wake depth (Stdlib.Array.unsafe_get args i)
  done;
  true

(* What it does never depends on the fuel, so that each round meets the same tree. *)
let run s w call clause =
  w.budget <- burst;
  if w.running != call.code then w.running <- call.code;
  w.running_since <- call.since;
  if w.made != [] then w.made <- [];
  let holds = call.code s w clause call.args and steps = 1 + burst - w.budget in
  w.steps <- w.steps + steps;
  w.work <- w.work + steps;
  s.Dive.fuel <- s.Dive.fuel - (fuel_for_a_step * steps);
  if holds then Dive.write s call.fate (of_successors w.made);
  holds

(* The set of the bound arguments, with the bit 1. *)
let bound s call =
  let set = ref 1 in
  for i = 0 to Stdlib.Array.length call.args - 1 do
    if not (is_var (Dive.walk s (Stdlib.Array.unsafe_get call.args i))) then
      set := !set lor (2 lsl i)
  done;
  !set

(* A term that is too deep to look at counts as ground. *)
let rec is_ground s depth t =
  let t = Dive.walk s t in
  ground t || depth = 0 || ((not (is_var t)) && are_ground s depth t 1)

and are_ground s depth t i =
  Dive.burn s;
  i > arity t || (is_ground s (depth - 1) (field t i) && are_ground s depth t (i + 1))

let rec finishes s call set i =
  set <> 0
  && ((set land 1 = 1 && is_ground s deepest (Stdlib.Array.unsafe_get call.args i))
      || finishes s call (set lsr 1) (i + 1))

let rec is_free free set i =
  i < 0 || (Stdlib.Array.unsafe_get free i land set <> 0 && is_free free set (i - 1))

let rec count set = if set = 0 then 0 else 1 + count (set land (set - 1))
let highest_rank = 64

let rank relation set =
  highest_rank * count (set land relation.telling) / (1 + count relation.telling)

(* In place of a set of bound arguments. *)
let no_guess = -1

let give_up w f =
  if w.ready != [] then w.ready <- [];
  if w.later != [] then w.later <- [];
  (f () : Dive.outcome)

let rec settle s w calls k f =
  match w.ready with
  | _ when Dive.tired s -> Dive.Paused (fun () -> settle s w calls k f)
  | _ when w.steps > w.bounds.most_steps ->
    w.short_of_steps <- true;
    s.Dive.has_guessed <- true;
    give_up w f
  | call :: others ->
    w.ready <- others;
    if (not (is_waiting call)) || run s w call again then settle s w calls k f else give_up w f
  | [] when w.later != [] ->
    w.ready <- Stdlib.List.rev w.later;
    w.later <- [];
    settle s w calls k f
  | [] when w.guesses > w.bounds.most_guesses ->
    w.short_of_guesses <- true;
    f ()
  | [] ->
    if w.steps < w.opening then w.opening <- w.steps;
    select s w [] calls look_ahead min_int [] k f

(* [passed] are the calls before [calls], the last first. [best] starts with the one of the highest
   merit among them. Any that need not guess beats all that must. The first of those wins, unless
   an older one has come of a split: that is a test of it, and must not be put off for ever. [room]
   more of them are looked at. *)
and select s w passed calls room highest best k f =
  match calls, best with
  | call :: others, _ when room > 0 && not (is_waiting call) ->
    let calls = Stdlib.List.rev_append (successors call.fate.first) others in
    select s w passed calls room highest best k f
  | call :: others, _ when room > 0 ->
    let passed = call :: passed and merit = max_int - call.since in
    Dive.burn s;
    if merit <= highest || (highest > highest_rank && call.since < w.opening)
    then select s w passed others (room - 1) highest best k f
    else (
      let set = bound s call and free = call.relation.free in
      if is_free free set (Stdlib.Array.length free - 1)
         || finishes s call ((set land call.relation.finite) lsr 1) 0
      then select s w passed others (room - 1) merit calls k f
      else if rank call.relation set > highest
      then select s w passed others room (rank call.relation set) calls k f
      else select s w passed others room highest best k f)
  | _, call :: _ ->
    let set = if highest > highest_rank then no_guess else bound s call in
    split s w (Stdlib.List.rev_append passed calls) call set 0 k f
  | _, [] ->
    if w.guesses > w.explored.most_guesses || w.steps > w.explored.most_steps then k f else f ()

and split s w calls call set clause k f =
  let free = call.relation.free in
  let f =
    if clause + 1 = Stdlib.Array.length free then f
    else (
      let mark = s.Dive.trail and choices = Dive.choose s in
      let guesses = w.guesses and steps = w.steps in
      fun () ->
        Dive.undo s mark choices;
        w.guesses <- guesses;
        w.steps <- steps;
        split s w calls call set (clause + 1) k f)
  in
  if set <> no_guess && Stdlib.Array.unsafe_get free clause land set = 0 then begin
    w.guesses <- w.guesses + 1;
    s.Dive.has_guessed <- true
  end;
  if run s w call clause then settle s w calls k f else give_up w f

(* The guesses grow by a stride that makes each round take a few times the work of the last. *)
let start s code args k f =
  let w =
    { budget = 0; made = []; running = code; running_since = 0; ready = []; later = []
    ; guesses = 0; steps = 0; opening = max_int; work = 0
    ; short_of_guesses = false; short_of_steps = false
    ; bounds = { most_guesses = first_guesses; most_steps = first_steps }
    ; explored = { most_guesses = -1; most_steps = -1 } }
  in
  let rec round stride last_work =
    let mark = s.Dive.trail and choices = Dive.choose s in
    w.guesses <- 0;
    w.steps <- 0;
    w.running_since <- 0;
    w.work <- 0;
    w.short_of_guesses <- false;
    w.short_of_steps <- false;
    w.ready <- [ enlist s w code unexamined args ];
    settle s w w.ready k (fun () ->
      Dive.undo s mark choices;
      if w.short_of_guesses || w.short_of_steps then deepen stride last_work else f ())
  and deepen stride last_work =
    let { most_guesses; most_steps } = w.bounds in
    let stride =
      if not w.short_of_guesses then stride
      else if w.work < 3 * last_work then 2 * stride
      else if w.work > 9 * last_work then (stride + 1) / 2
      else stride
    in
    w.explored <- w.bounds;
    w.bounds
    <- { most_guesses = (if w.short_of_guesses then most_guesses + stride else most_guesses)
       ; most_steps = (if w.short_of_steps then 4 * most_steps else most_steps)
       };
    round stride w.work
  in
  round 1 0
