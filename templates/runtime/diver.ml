(* Work is counted in fuel. The tests lower the first five. *)
let quantum = 128 (* for one step *)
let credit = 1 lsl 21 (* by which a function may overdraw it, the first time *)
let mile = 1 lsl 20 (* between looks at the memory *)
let stretch = 512 (* between looks at how far the path has come *)
let most_detours = 8 (* times the work of the longest path, for each answer *)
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
  ; mutable way : Dive.way
  ; mutable is_lost : bool  (** it had to start anew, and cannot tell which answers it has given *)
  ; mutable milestone : int  (** the work at which the next mile is done *)
  ; trodden : Dive_term.term  (** its content is about the work of the current path *)
  ; mutable next_mark : int  (** the work at which that is next counted *)
  ; mutable longest : int  (** the most that this has been *)
  ; mutable heap : int  (** its size at the first look *)
  }

let begin_with t (call : Dive_copy.call) =
  let search = call.Dive_copy.search in
  search.Dive.overdraft <- -(credit + (credit_growth * t.work));
  t.call <- call;
  t.to_skip <- t.found;
  t.resume
  <- (fun () ->
       t.start search t.way call.Dive_copy.args (fun retry -> Dive.Found retry)
         (fun () -> Dive.Exhausted))

let create start way state call again =
  (* Its answers are resolved already, so none of the variables counts as the caller's. *)
  let state = { state with State.store = { state.State.store with State.first = 0 } } in
  let resume () = Dive.Exhausted and trodden = Dive_term.variable (-1) in
  let t =
    { start; state; again; call; resume; work = 0; copying = 0; found = 0; to_skip = 0
    ; way; is_lost = false; milestone = mile; trodden; next_mark = stretch; longest = 0
    ; heap = 0 }
  in
  trodden.Dive_term.first <- Dive_term.int 0;
  begin_with t call;
  t

let another t way = create t.start way t.state (t.again ()) t.again
let call t = t.call
let search t = t.call.Dive_copy.search [@@inline]
let weight t = t.call.Dive_copy.weight [@@inline]
let work t = t.work
let found t = t.found
let prospect t = (search t).Dive.prospect [@@inline]
let is_finite t = (prospect t).Dive.finite [@@inline]
let is_against_the_grain t = (prospect t).Dive.reordered || (prospect t).Dive.tests_late
let has_guessed t = (search t).Dive.has_guessed
let trodden t : int = Raw.to_value (Raw.of_value t.trodden.Dive_term.first) [@@inline]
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

let tread t =
  let now = trodden t + stretch in
  Dive.write (search t) t.trodden (Dive_term.int now);
  t.next_mark <- t.work + stretch;
  if now > t.longest then t.longest <- now

let advance t =
  let old = search t and is_guessing = guesses t > 0 && t.work < settled_work in
  let fuel = if is_guessing then min quantum guessing_quantum else quantum in
  old.Dive.fuel <- fuel;
  match run t with
  | event ->
    t.work <- t.work + fuel - old.Dive.fuel;
    if t.work >= t.next_mark then tread t;
    event
  | exception ((Dive.Overdrawn | Dive.Too_deep) as stop) ->
    t.work <- t.work + fuel - old.Dive.fuel;
    if stop == Dive.Too_deep then t.way <- Dive.Undirected;
    (* The version for any arguments has the written order. *)
    let changes_order = stop == Dive.Too_deep && old.Dive.prospect.Dive.reordered in
    t.is_lost <- changes_order && t.found > 0;
    begin_with t (t.again ());
    Dive.expect (search t)
      { old.Dive.prospect with Dive.finite = old.Dive.prospect.Dive.finite && not changes_order };
    Waiting

let excess t =
  if is_finite t then 1 else 1 + (Dive.path_length (search t) / (free_choices + (2 * weight t)))
let is_trusted t = excess t = 1 && (guesses t = 0 || t.work > settled_work || t.found <= 1)

let is_thrashing t = t.work / (t.found + 1) > most_detours * (t.longest + stretch)

(* Whether the path is long, or a single step was. *)
let pass_milestone t =
  let leap = t.work - t.milestone >= mile in
  t.milestone <- t.work + mile;
  leap || trodden t >= mile

(* An endless path that builds a term fills the memory long before the fair search, with its small
   share of the time, gets anywhere. Only the heap tells it from a long computation. *)
let has_outgrown t =
  let heap = (Stdlib.Gc.quick_stat ()).Stdlib.Gc.heap_words in
  if t.heap = 0 then t.heap <- heap;
  heap - t.heap > spare_words + (words_for_a_node * weight t)

let is_hopeless t =
  t.is_lost
  || guesses t > free_guesses + weight t
  || excess t > most_excess
  || t.copying > most_copying * (t.work - t.copying + weight t)
  || (t.work >= t.milestone && pass_milestone t && (not (is_finite t)) && has_outgrown t)
