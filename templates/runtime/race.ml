(* Work is counted in the depth-first search's fuel. The tests lower the first seven. *)
let head_start = 16 (* for each node of the arguments, before the fair search goes on *)
let pace = 64 (* for each of its steps *)
let slow_pace = 512 (* the same after a stall *)

(* A search stalls when its work reaches [patience] plus so many times that at its last answer. *)
let patience = 1 lsl 16
let stall_factor = 8

(* The depth-first search copies its arguments, and the fair one pays for that. It goes first, and
   each of its steps allows so many nodes, unless the call is over within the first few. *)
let nodes_for_a_step = 48
let unpaid_steps = 8
let most_early = 1024 (* answers of the fair search; after more, it stays alone *)

(* A turn of the fair search ends after so many steps, or once it has allocated so many words. So
   costly steps get no more than their share beside the caller's other branches. *)
let fair_steps = 8
let fair_words = 384
let base_weight = 32
let most_held = 64 (* answers of a search that is not trusted *)
let most_in_a_row = 4

type phase =
  | Starting
  | Copying of Dive_copy.import
  | Diving of Diver.t
  | Dived
  | Given_up

type t =
  { state : State.t
  ; args : Raw.t array
  ; deep : Dive.start
  ; mutable phase : phase
  ; mutable fair : Search.t
  ; mutable steps : int  (** of the fair search, since it last paid for copying *)
  ; mutable fair_found : State.t list  (** unless it is known that no stall can need them *)
  ; held : State.t Stdlib.Queue.t
  ; ledger : Ledger.t
  ; outer : Raw.t list ref
  ; mutable stalled : bool  (** a search that is going to finish has found nothing for long *)
  ; mutable stalls_at : int  (** the work at which it counts as that *)
  ; mutable in_a_row : int  (** answers since the last suspension *)
  }

let rec stride t until last stream =
  t.steps <- t.steps + 1;
  match Search.advance stream with
  | (Search.Dead | Search.Done _ | Search.More _) as result -> result
  | rest -> if t.steps < last && Handover.words () < until then stride t until last rest else rest

let give t ~rival side answer =
  if Ledger.admit t.ledger ~rival side answer then Diver.Answer answer else Diver.Waiting

let fair_turn t =
  let found answer rest =
    t.fair <- rest;
    (match t.phase with
     | Diving diver when not (Diver.is_finite diver) -> ()
     | Dived | Given_up -> ()
     | Starting | Copying _ | Diving _ -> t.fair_found <- answer :: t.fair_found);
    give t ~rival:(t.phase != Given_up) Ledger.Fair answer
  in
  match stride t (Handover.words () + fair_words) (t.steps + fair_steps) t.fair with
  | Search.Dead -> Diver.Finished
  | Search.Done answer -> found answer Search.Dead
  | Search.More (answer, rest) -> found answer rest
  | rest ->
    if rest != t.fair then t.fair <- rest;
    Diver.Waiting

let give_up t =
  t.phase <- Given_up;
  t.fair_found <- [];
  Stdlib.Queue.clear t.held;
  Ledger.forget t.ledger Ledger.Fair

let copy t import =
  let nodes = nodes_for_a_step * t.steps in
  t.steps <- 0;
  match Dive_copy.continue import nodes with
  | Dive_copy.Unfinished ->
    if Stdlib.List.compare_length_with t.fair_found most_early > 0 then give_up t
  | Dive_copy.Refused -> give_up t
  | Dive_copy.Finished call ->
    t.outer := Stdlib.List.rev_map fst call.Dive_copy.outer;
    t.phase <- Diving (Diver.create t.deep t.state call (fun () -> Dive_copy.again t.state t.args))

(* The fair search is to run again. No record was kept of the answers of the depth-first one, so a
   twin finds them a second time. That takes a fraction of the work so far. *)
let stall t diver =
  let record side answer = ignore (Ledger.admit t.ledger ~rival:true side answer) in
  let twin = Diver.twin diver in
  let rec recall () =
    if Diver.found twin < Diver.found diver then (
      match Diver.advance twin with
      | Diver.Answer answer ->
        record Ledger.Deep answer;
        recall ()
      | Diver.Waiting -> recall ()
      | Diver.Finished -> ())
  in
  t.stalled <- true;
  Ledger.clear t.ledger;
  Stdlib.List.iter (record Ledger.Fair) t.fair_found;
  recall ()

let rec turn t =
  match t.phase with
  | Given_up -> fair_turn t
  | Dived ->
    if Stdlib.Queue.is_empty t.held then Diver.Finished
    else give t ~rival:false Ledger.Deep (Stdlib.Queue.pop t.held)
  | (Starting | Copying _) when t.fair == Search.Dead -> Diver.Finished
  | Starting when t.steps < unpaid_steps -> fair_turn t
  | Starting ->
    t.phase <- Copying (Dive_copy.start t.state t.args);
    turn t
  | Copying import ->
    copy t import;
    (match t.phase with
     | Diving diver -> dive_turn t diver
     | _ -> fair_turn t)
  | Diving diver -> dive_turn t diver

and dive_turn t diver =
  let excess = Diver.excess diver and work = Diver.work diver in
  (* A search that is going to finish needs the fair one only while its answers are slow to come. *)
  let rival = t.stalled || not (Diver.is_finite diver && Diver.found diver > 0) in
  let lead = head_start * (base_weight + (Diver.call diver).Dive_copy.weight) in
  if (not (Stdlib.Queue.is_empty t.held)) && Diver.is_trusted diver
  then give t ~rival Ledger.Deep (Stdlib.Queue.pop t.held)
  else if (excess > 1 && Stdlib.Queue.length t.held > most_held) || Diver.is_hopeless diver
  then begin
    if not rival then stall t diver;
    give_up t;
    fair_turn t
  end
  else if rival
          && work > lead + (t.steps * (if t.stalled then slow_pace else pace) / (excess * excess))
  then fair_turn t
  else if (not rival) && work > t.stalls_at then begin
    stall t diver;
    Diver.Waiting
  end
  else (
    match Diver.advance diver with
    | Diver.Waiting -> Diver.Waiting
    | Diver.Answer answer ->
      if t.stalled then Ledger.forget t.ledger Ledger.Deep;
      t.stalled <- false;
      t.stalls_at <- patience + (stall_factor * Diver.work diver);
      Stdlib.Queue.push answer t.held;
      turn t
    | Diver.Finished ->
      t.phase <- Dived;
      turn t)

(* OCanren goes straight on to the next answer when a later goal refuses one, so a stream of nothing
   but answers would never let the caller's other branches run. *)
let stream t =
  let rec rest = Search.Later step
  and step () =
    match if t.in_a_row < most_in_a_row then turn t else Diver.Waiting with
    | Diver.Finished -> Search.Dead
    | Diver.Waiting ->
      t.in_a_row <- 0;
      rest
    | Diver.Answer answer ->
      t.in_a_row <- t.in_a_row + 1;
      Search.More (answer, rest)
  in
  step ()

let start deep fair args state =
  let state = { state with State.store = { state.State.store with State.in_order = false } } in
  let outer = ref [] in
  stream
    { state; args; deep; outer
    ; phase = Starting
    ; fair = fair state args
    ; steps = 0
    ; fair_found = []
    ; held = Stdlib.Queue.create ()
    ; ledger = Ledger.create (fun () -> !outer)
    ; stalled = false
    ; stalls_at = 0
    ; in_a_row = 0
    }

let goal deep fair args in_order =
  let body s = Goal.call s (in_order ()) in
  Goal.make_with body (fun state ->
    let s = Handover.enter state in
    if State.is_careful s || Handover.is_lent state || not (Host.occurs_check ())
    then Outlet.of_stream ~closed:true (body s)
    else Outlet.of_source (start deep fair args s))
