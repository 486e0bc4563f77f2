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
let fair_work = 32 (* about what one of its steps costs *)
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
  ; mutable fair_is_idle : bool  (** it has not been the first to find any answer *)
  ; waiting : Challenger.t
  ; mutable waiting_has_given : bool  (** an answer that no other search had *)
  ; held : State.t Stdlib.Queue.t
  ; ledger : Ledger.t
  ; outer : Raw.t list ref
  ; mutable alone : bool  (** the ledger keeps no answers of the depth-first search *)
  ; mutable stalled : bool  (** a search that is going to finish has found nothing for long *)
  ; mutable stalls_at : int  (** the work at which it counts as that *)
  ; mutable in_a_row : int  (** answers since the last suspension *)
  }

let rec stride t until last stream =
  t.steps <- t.steps + 1;
  match Search.advance stream with
  | (Search.Dead | Search.Done _ | Search.More _) as result -> result
  | rest -> if t.steps < last && Handover.words () < until then stride t until last rest else rest

let give t side answer =
  if Ledger.admit t.ledger side answer then begin
    if side == Ledger.Fair then t.fair_is_idle <- false;
    if side == Ledger.Waiting then t.waiting_has_given <- true;
    Challenger.judge t.waiting ~won:(side == Ledger.Waiting);
    Diver.Answer answer
  end
  else Diver.Waiting

let do_without_waiting t =
  Challenger.drop t.waiting;
  Ledger.retire t.ledger Ledger.Waiting

let waiting_turn t =
  match Challenger.advance t.waiting with
  | Some (Diver.Answer answer) -> give t Ledger.Waiting answer
  | Some event -> event
  | None ->
    do_without_waiting t;
    Diver.Waiting

let fair_turn t =
  let found answer rest =
    t.fair <- rest;
    (match t.phase with
     | Diving diver when not (Diver.is_finite diver) -> ()
     | Dived | Given_up -> ()
     | Starting | Copying _ | Diving _ -> t.fair_found <- answer :: t.fair_found);
    give t Ledger.Fair answer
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
  if not (Challenger.is_possible t.waiting) then do_without_waiting t;
  Ledger.retire t.ledger Ledger.Deep

let copy t import =
  let nodes = nodes_for_a_step * t.steps in
  t.steps <- 0;
  match Dive_copy.continue import nodes with
  | Dive_copy.Unfinished ->
    if Stdlib.List.compare_length_with t.fair_found most_early > 0 then give_up t
  | Dive_copy.Refused -> give_up t
  | Dive_copy.Finished call ->
    t.outer := Stdlib.List.rev_map fst call.Dive_copy.outer;
    let again () = Dive_copy.again t.state t.args in
    let diver = Diver.create t.deep Dive.Directed t.state call again in
    t.phase <- Diving diver;
    Challenger.offer t.waiting diver

(* The other searches are to run again. No record was kept of the answers of the depth-first one,
   so a twin finds them a second time. That takes a fraction of the work so far. *)
let rejoin t diver =
  let record side answer = ignore (Ledger.admit t.ledger side answer) in
  let twin = Diver.another diver Dive.Directed in
  let rec recall () =
    if Diver.found twin < Diver.found diver then (
      match Diver.advance twin with
      | Diver.Answer answer ->
        record Ledger.Deep answer;
        recall ()
      | Diver.Waiting -> recall ()
      | Diver.Finished -> ())
  in
  t.alone <- false;
  Ledger.restart t.ledger;
  Challenger.offer t.waiting diver;
  Stdlib.List.iter (record Ledger.Fair) t.fair_found;
  recall ()

let go_alone t =
  t.alone <- true;
  Ledger.retire t.ledger Ledger.Fair;
  do_without_waiting t

(* How much of [work] counts for the search by agenda, which may end what this one cannot. *)
let doubted diver excess work =
  let prospect = Diver.prospect diver in
  if Diver.guesses diver > 0 || excess > 1 then work
  else if not (Diver.is_thrashing diver) then 0
  else if prospect.Dive.tests_late then work
  else if not prospect.Dive.finite then work / 4
  else work / 8

(* A search that takes its arguments apart is likely to end, so the fair one gets less. *)
let pace_of t diver =
  if t.stalled then slow_pace
  else if Diver.guesses diver > 0 || Diver.excess diver > 1 || not t.fair_is_idle then pace
  else if Diver.is_against_the_grain diver then slow_pace
  else slow_pace / 2

let rec turn t =
  match t.phase with
  | Dived ->
    if Stdlib.Queue.is_empty t.held then Diver.Finished
    else give t Ledger.Deep (Stdlib.Queue.pop t.held)
  | _ when Challenger.is_due t.waiting -> waiting_turn t
  | Given_up ->
    let steps = t.steps in
    let event = fair_turn t in
    Challenger.earn t.waiting (fair_work * (t.steps - steps));
    event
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
  then give t Ledger.Deep (Stdlib.Queue.pop t.held)
  else if (excess > 1 && Stdlib.Queue.length t.held > most_held) || Diver.is_hopeless diver
  then begin
    if t.alone then rejoin t diver;
    give_up t;
    fair_turn t
  end
  else if rival && work > lead + (t.steps * pace_of t diver / (excess * excess))
  then begin
    let steps = t.steps in
    if t.alone then rejoin t diver;
    let event = fair_turn t in
    if excess > 1 then Challenger.earn t.waiting (fair_work * (t.steps - steps));
    event
  end
  else if (not rival) && work > t.stalls_at then begin
    t.stalled <- true;
    Diver.Waiting
  end
  else (
    let event = Diver.advance diver in
    let prospect = Diver.prospect diver in
    if work > lead && not t.alone then
      Challenger.earn t.waiting (doubted diver excess (Diver.work diver - work));
    match event with
    | Diver.Waiting -> Diver.Waiting
    | Diver.Answer answer ->
      let may_wait = t.waiting_has_given || (prospect.Dive.tests_late && prospect.Dive.can_wait) in
      if prospect.Dive.finite && not (may_wait || t.alone) then go_alone t;
      t.stalled <- false;
      t.stalls_at <- patience + (stall_factor * Diver.work diver);
      Stdlib.Queue.push answer t.held;
      turn t
    | Diver.Finished ->
      t.phase <- Dived;
      go_alone t;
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
    ; fair_is_idle = true
    ; waiting = Challenger.create ()
    ; waiting_has_given = false
    ; held = Stdlib.Queue.create ()
    ; ledger = Ledger.create (fun () -> !outer)
    ; alone = false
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
