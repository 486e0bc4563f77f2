(* A stream is advanced in place once it has more than [wide] branches, which is looked at after
   each [probation] steps. A second reading of a closed search can differ only in the numbers of its
   variables, so that is trusted sooner. The tests lower these. *)
let probation = 2048
let wide = 128
let closed_probation = 128
let closed_wide = 4
let mark = Version.number + 1
let on_recall = ref ignore

(* The past of a stream that is advanced in place: so many suspensions, and what came after them. *)
type stretch =
  { mutable waits : int
  ; mutable ending : ending
  }

and ending =
  | Open
  | Answered of State.t * stretch
  | Ended of Search.t

type source =
  { reader : Handover.reader
  ; mutable rest : Search.t
  }

(* [furthest] is the highest step that was taken, or [max_int] once one was taken twice. *)
type value =
  { answers : Handover.reader
  ; mutable furthest : int
  }

let is_ripe closed position stream =
  if closed then position mod closed_probation = 0 && Search.is_wider stream closed_wide
  else position mod probation = 0 && Search.is_wider stream wide
[@@inline]

(* A goal that is not compiled may hand our own stream back to us, at once or when its other
   branches have ended. So that a recursion through it leaves nothing behind, we know it again. *)
let suspended (stream : Search.t) resume = Host.Thunk (Raw.seal mark stream resume) [@@inline]

let rec exported value position stream =
  match stream with
  | Search.Dead -> Host.Nil
  | Search.Done s -> Host.Cons (Handover.answer value.answers s, Host.Nil)
  | Search.More (s, rest) ->
    let resume rest () =
      Handover.resumed value.answers;
      step value position rest
    in
    Host.Cons (Handover.answer value.answers s, suspended rest resume)
  | Search.Waiting waiters ->
    let own (it : Search.t Host.waiter) =
      { it with Host.resume = (fun () -> of_stream ~closed:false (it.Host.resume ())) }
    in
    Host.Waiting (Stdlib.List.map own waiters)
  | Search.Doomed | Search.Later _ | Search.Resume _
  | Search.Foreign _ | Search.Choice _ | Search.Merge _ | Search.Bind _ ->
    suspended stream (fun stream () -> step value position stream)

and step value position stream =
  let is_new = position > value.furthest in
  value.furthest <- (if is_new then position else max_int);
  if is_new && is_ripe (Handover.is_closed value.answers) position stream
  then read { reader = value.answers; rest = Search.copy stream } { waits = 0; ending = Open } 0
  else exported value (position + 1) (Search.step stream)

and of_stream ~closed stream = exported { answers = Handover.reader ~closed; furthest = 0 } 1 stream

and read source stretch offset =
  if offset < stretch.waits then Host.Thunk (fun () -> read source stretch (offset + 1))
  else if stretch.ending != Open then begin
    if not (Handover.is_closed source.reader) then !on_recall ();
    ended source stretch.ending
  end
  else noted source stretch (Search.advance source.rest)

and noted source stretch result =
  match result with
  | Search.More (s, rest) ->
    if rest != source.rest then source.rest <- rest;
    stretch.ending <- Answered (s, { waits = 0; ending = Open });
    ended source stretch.ending
  | Search.Dead | Search.Done _ | Search.Waiting _ ->
    source.rest <- Search.Dead;
    stretch.ending <- Ended result;
    ended source stretch.ending
  | Search.Doomed | Search.Later _ | Search.Resume _
  | Search.Foreign _ | Search.Choice _ | Search.Merge _ | Search.Bind _ ->
    let offset = stretch.waits + 1 in
    if result != source.rest then source.rest <- result;
    stretch.waits <- offset;
    Host.Thunk (fun () -> read source stretch offset)

and ended source = function
  | Answered (s, next) ->
    let resume () =
      Handover.resumed source.reader;
      read source next 0
    in
    Host.Cons (Handover.answer source.reader s, Host.Thunk resume)
  | Ended last -> exported { answers = source.reader; furthest = 0 } 1 last
  | Open -> assert false

let of_source first =
  let source = { reader = Handover.reader ~closed:true; rest = Search.Dead } in
  noted source { waits = 0; ending = Open } first

let behind resume =
  if not (Raw.is_sealed mark resume) then None
  else (
    match Raw.payload resume with
    | (Search.Dead | Search.Done _ | Search.More _ | Search.Waiting _) as reached ->
      Some (Search.Later (fun () -> Search.copy reached))
    | stream -> Some (Search.copy stream))
