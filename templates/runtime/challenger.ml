(* A share is so many sixteenths of the others' work. *)
let least_share = 2
let usual_share = 16
let generous_share = 128
let most_share = 256

(* A search that has not guessed is going to end. One that has may be just another enumeration, and
   loses most of its share each time that its work doubles with no new answer. The former loses
   half, once, if nothing spoke against the written order. *)
let first_trial = 4096

type phase =
  | Unused
  | Possible of Diver.t
  | Running of Diver.t

type t =
  { mutable phase : phase
  ; mutable credit : int
  ; mutable share : int
  ; mutable trial : int  (** the work by which it has to find a new answer *)
  }

let create () = { phase = Unused; credit = 0; share = usual_share; trial = first_trial }
let offer t diver = t.phase <- Possible diver
let is_possible t = t.phase != Unused [@@inline]
let is_due t = t.credit > 0 [@@inline]
let earn t work = if is_possible t then t.credit <- t.credit + (t.share * work) [@@inline]
let scale t up down = t.share <- max least_share (min most_share (t.share * up / down))

let drop t =
  t.phase <- Unused;
  t.credit <- 0

let rec advance t =
  match t.phase with
  | Possible diver when (Diver.prospect diver).Dive.can_wait ->
    t.phase <- Running (Diver.another diver Dive.By_agenda);
    t.share <- (if Diver.is_against_the_grain diver then generous_share else usual_share);
    t.trial <- first_trial;
    advance t
  | Running diver when not (Diver.is_hopeless diver) ->
    let before = Diver.work diver in
    let event = Diver.advance diver in
    let work = Diver.work diver in
    t.credit <- t.credit - (16 * (work - before));
    if work > t.trial then begin
      if Diver.has_guessed diver then scale t 1 4
      else if t.share = usual_share then scale t 1 2;
      t.trial <- 2 * work
    end;
    Some event
  | Unused | Possible _ | Running _ -> None

let judge t ~won =
  match t.phase with
  | Running diver when won ->
    scale t 4 1;
    t.trial <- max t.trial (2 * Diver.work diver)
  | Running _ -> scale t 1 2
  | Unused | Possible _ -> ()
