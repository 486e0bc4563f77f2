(* Work is counted in fuel. The tests lower the first three. *)
let quantum = 128 (* for one step *)
let credit = 1 lsl 21 (* by which a function may overdraw it, the first time *)
let mile = 1 lsl 20 (* between looks at the memory *)
let credit_growth = 7
let guessing_quantum = 16 (* for one step of a search that builds its arguments *)
let spare_words = 1 lsl 24
let words_for_a_node = 64
let free_choices = 64
let most_excess = 32
let free_guesses = 24
let settled_work = 4096 (* after which a search that guesses is trusted again *)
let most_copying = 256 (* nodes of answers, for a unit of other work *)

type event =
  | Finished
  | Waiting
  | Answer of State.t

type t =
  { start : Dive.start
  ; state : State.t
  ; again : unit -> Dive_copy.call
  ; mutable call : Dive_copy.call
  ; mutable resume : unit -> Dive.outcome
  ; mutable work : int
  ; mutable copying : int  (** the part of [work] that went into answers *)
  ; mutable found : int
  ; mutable to_skip : int
  ; mutable directed : bool  (** or in the version for any arguments, which calls no function *)
  ; mutable milestone : int  (** the work at which the next mile is done *)
  ; miles : Dive_term.term  (** its content counts those on the current path *)
  ; mutable heap : int  (** its size at the first look *)
  }

let begin_with t (call : Dive_copy.call) =
  let search = call.Dive_copy.search in
  search.Dive.overdraft <- -(credit + (credit_growth * t.work));
  t.call <- call;
  t.to_skip <- t.found;
  t.resume
  <- (fun () ->
       t.start search t.directed call.Dive_copy.args (fun retry -> Dive.Found retry)
         (fun () -> Dive.Exhausted))

let create start state call again =
  (* Its answers are resolved already, so none of the variables counts as the caller's. *)
  let state = { state with State.store = { state.State.store with State.first = 0 } } in
  let resume () = Dive.Exhausted and miles = Dive_term.variable (-1) in
  let t =
    { start; state; again; call; resume; work = 0; copying = 0; found = 0; to_skip = 0
    ; directed = true; milestone = mile; miles; heap = 0 }
  in
  miles.Dive_term.first <- Dive_term.int 0;
  begin_with t call;
  t

let twin t = create t.start t.state (t.again ()) t.again
let call t = t.call
let search t = t.call.Dive_copy.search [@@inline]
let weight t = t.call.Dive_copy.weight [@@inline]
let work t = t.work
let found t = t.found
let is_finite t = (search t).Dive.finite [@@inline]
let guesses t = if is_finite t then 0 else Dive.guesses (search t) [@@inline]

let run t =
  match t.resume () with
  | Dive.Exhausted -> Finished
  | Dive.Paused resume ->
    t.resume <- resume;
    Waiting
  | Dive.Found resume when t.to_skip > 0 ->
    t.resume <- resume;
    t.to_skip <- t.to_skip - 1;
    Waiting
  | Dive.Found resume ->
    let fuel = (search t).Dive.fuel in
    let answer = Dive_copy.export t.state t.call in
    t.copying <- t.copying + fuel - (search t).Dive.fuel;
    t.resume <- resume;
    t.found <- t.found + 1;
    if State.is_failed answer then Waiting else Answer answer

let advance t =
  let old = search t and is_guessing = guesses t > 0 && t.work < settled_work in
  let fuel = if is_guessing then min quantum guessing_quantum else quantum in
  old.Dive.fuel <- fuel;
  match run t with
  | event ->
    t.work <- t.work + fuel - old.Dive.fuel;
    event
  | exception ((Dive.Overdrawn | Dive.Too_deep) as stop) ->
    t.work <- t.work + fuel - old.Dive.fuel;
    if stop == Dive.Too_deep then t.directed <- false;
    begin_with t (t.again ());
    (search t).Dive.finite <- old.Dive.finite;
    Waiting

let excess t =
  if is_finite t then 1 else 1 + (Dive.path_length (search t) / (free_choices + (2 * weight t)))
let is_trusted t = excess t = 1 && (guesses t = 0 || t.work > settled_work || t.found <= 1)

(* Whether the path is long, or a single step was. *)
let pass_milestone t =
  let miles : int = Raw.to_value (Raw.of_value t.miles.Dive_term.first) in
  let leap = t.work - t.milestone >= mile in
  Dive.write (search t) t.miles (Dive_term.int (miles + 1));
  t.milestone <- t.work + mile;
  leap || miles >= 2

(* An endless path that builds a term fills the memory long before the fair search, with its small
   share of the time, gets anywhere. Only the heap tells it from a long computation. *)
let has_outgrown t =
  let heap = (Stdlib.Gc.quick_stat ()).Stdlib.Gc.heap_words in
  if t.heap = 0 then t.heap <- heap;
  heap - t.heap > spare_words + (words_for_a_node * weight t)

let is_hopeless t =
  guesses t > free_guesses + weight t
  || excess t > most_excess
  || t.copying > most_copying * (t.work - t.copying + weight t)
  || (t.work >= t.milestone && pass_milestone t && (not (is_finite t)) && has_outgrown t)
