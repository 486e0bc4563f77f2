type t =
  | Dead
  | Doomed
  | Done of State.t
  | More of State.t * t
  | Later of (unit -> t)
  | Resume of (int -> t) * int
  | Foreign of (unit -> Host.stream) * (Host.stream -> t)
  | Choice of
      { mutable branch : int
      ; last : int
      ; run : int -> t
      }
  | Merge of
      { mutable turn : int
      ; mutable left : t
      ; mutable right : t
      }
  | Bind of
      { mutable source : t
      ; goals : (State.t -> t) list
      }
  | Waiting of t Host.waiter list

let answer s = if State.is_failed s then Dead else Done s [@@inline]
let choice last run = Choice { branch = 0; last; run } [@@inline]
let merged left right = Merge { turn = 1; left; right } [@@inline]
let other turn = 3 - turn [@@inline]
let side stream turn : t = Raw.to_value (Raw.field (Raw.of_value stream) turn) [@@inline]
let set_side stream turn (it : t) = Raw.set_field (Raw.of_value stream) turn (Raw.of_value it)
[@@inline]

(* Two conjunctions become one while the first has no more goals than this. *)
let most_copied = 16

let rec take count goals taken =
  match goals with
  | goal :: later when count > 0 -> take (count - 1) later (goal :: taken)
  | _ -> Stdlib.List.rev taken

(* What is left of a merge when its other side has ended. Only a waiting stream that is ready at
   once can tell that from [stream] itself, and no choice or conjunction steps to one. *)
let alone stream =
  match stream with
  | Choice _ | Bind _ -> stream
  | _ -> merged stream Dead
[@@inline]

(* With [kept], no node is changed. A node is changed only after the step below it has returned,
   so that an exception leaves the stream as it was. *)
let rec resume kept stream =
  match stream with
  | Merge m ->
    let turn = m.turn in
    let mine = side stream turn in
    let result = resume kept mine in
    let theirs = side stream (other turn) in
    if kept || theirs == Dead then merge kept result theirs
    else if result == mine then begin
      m.turn <- other turn;
      stream
    end
    else (
      match result with
      | Later _ | Resume _ | Foreign _ | Choice _ | Merge _ | Bind _ ->
        m.turn <- other turn;
        set_side stream turn result;
        stream
      | More (s, rest) ->
        m.turn <- other turn;
        if rest != mine then set_side stream turn rest;
        More (s, stream)
      | Dead | Doomed | Done _ | Waiting _ -> merge kept result theirs)
  | Bind b ->
    let result = resume kept b.source in
    if kept then join kept result b.goals
    else if result == b.source then stream
    else (
      match result with
      | Later _ | Resume _ | Foreign _ | Choice _ | Merge _ ->
        b.source <- result;
        stream
      | _ -> join kept result b.goals)
  | Choice c -> choose kept stream c.branch c.last c.run
  | Later rest -> rest ()
  | Resume (run, point) -> run point
  | Foreign (rest, import) -> import (rest ())
  | Doomed -> Dead
  | Dead -> Dead
  | Done s -> Done s
  | More (s, rest) -> More (s, rest)
  | Waiting waiters -> Waiting waiters

and merge kept left right =
  match left with
  | Waiting waiters ->
    let right = resume kept right in
    (match wake kept waiters, right with
     | Waiting some, Waiting others -> Waiting (some @ others)
     | Waiting _, _ -> merge kept right (Later (fun () -> left))
     | ready, _ -> merge kept ready right)
  | _ when right == Dead -> left
  | Dead -> resume kept right
  | Doomed -> alone right
  | Done s -> More (s, alone right)
  | More (s, rest) -> More (s, merged right rest)
  | Later _ | Resume _ | Foreign _ | Choice _ | Merge _ | Bind _ -> merged right left

(* The first waiter that is ready, merged with the others. *)
and wake kept waiters =
  let rec look passed = function
    | [] -> Waiting waiters
    | (waiter : t Host.waiter) :: later when waiter.Host.is_ready () ->
      (match Stdlib.List.rev_append passed later with
       | [] -> Later waiter.Host.resume
       | others -> merge kept (waiter.Host.resume ()) (Waiting others))
    | waiter :: later -> look (waiter :: passed) later
  in
  look [] waiters

and choose kept stream branch last run =
  if branch = last then run branch
  else (
    match run branch with
    | Dead -> choose kept stream (branch + 1) last run
    | result ->
      let others =
        match stream with
        | Choice c when not kept ->
          c.branch <- branch + 1;
          stream
        | _ -> Choice { branch = branch + 1; last; run }
      in
      if result == Doomed then others else merge kept result others)

and join kept stream goals =
  match goals with
  | [] -> stream
  | goal :: later ->
    (match stream with
     | Later _ | Resume _ | Foreign _ | Choice _ | Merge _ -> Bind { source = stream; goals }
     | Dead | Doomed -> stream
     | Done s -> join kept (goal s) later
     | More (s, rest) -> feed kept s rest goals 0 goals
     | Bind { source; goals = [ earlier ] } -> Bind { source; goals = earlier :: goals }
     | Bind { source; goals = earlier } ->
       if Stdlib.List.compare_length_with earlier most_copied > 0
       then Bind { source = stream; goals }
       else Bind { source; goals = Stdlib.List.rev_append (Stdlib.List.rev earlier) goals }
     | Waiting waiters ->
       let extended (it : t Host.waiter) =
         { it with Host.resume = (fun () -> join false (it.Host.resume ()) goals) }
       in
       (match wake kept waiters with
        | Waiting waiters -> Waiting (Stdlib.List.map extended waiters)
        | ready -> join kept ready goals))

(* An answer [s] of the stream that goes on as [rest] has got past [passed] of [goals]. *)
and feed kept s rest goals passed = function
  | [] -> More (s, join kept rest goals)
  | goal :: later ->
    (match goal s with
     | Dead -> resume kept (join kept rest goals)
     | Doomed -> join kept rest goals
     | Done s -> feed kept s rest goals (passed + 1) later
     | result ->
       let others = join kept rest (if later == [] then goals else take (passed + 1) goals []) in
       join kept (merge kept result others) later)

let chain stream goals = join false stream goals [@@inline]
let step stream = resume true stream [@@inline]
let advance stream = resume false stream [@@inline]

let rec copy = function
  | Choice { branch; last; run } -> Choice { branch; last; run }
  | Merge { turn; left; right } -> Merge { turn; left = copy left; right = copy right }
  | Bind { source; goals } -> Bind { source = copy source; goals }
  | More (s, rest) -> More (s, copy rest)
  | (Dead | Doomed | Done _ | Later _ | Resume _ | Foreign _ | Waiting _) as leaf -> leaf

let is_wider stream branches =
  let rec room left = function
    | Merge m when left >= 0 -> room (room (left - 1) m.left) m.right
    | Bind b when left >= 0 -> room left b.source
    | _ -> left
  in
  room (branches - 1) stream < 0

let rec first stream =
  match stream with
  | Dead | Done _ | More _ -> stream
  | Waiting waiters ->
    (match wake false waiters with
     | Waiting _ -> Dead
     | ready -> first ready)
  | Doomed | Later _ | Resume _ | Foreign _ | Choice _ | Merge _ | Bind _ -> first (advance stream)
