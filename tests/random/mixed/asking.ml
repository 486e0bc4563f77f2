(* Runs one query, a suspension at a time, and writes its answers into the transcript. *)
open OCanren
open Tree

type reading =
  | Once
  | Twice  (** the same stream, one reading after the other *)
  | Overtaken  (** a second reading starts where the first has paused, before that goes on *)
  | Rerun  (** the query, run again *)
  | Abreast  (** two runs of the query, by turns *)

type query = reading * (t -> t -> t -> goal)

(* Unlike [delay], this does not suspend. *)
let now f = call_fresh (fun _ -> f ())

(* Runs [goal] to its end at once, and says whether it had an answer. *)
let holds goal continue =
  now (fun () ->
    let found = ref false in
    condo2 (goal &&& now (fun () -> found := true; failure)) (now (fun () -> continue !found)))

let variables env term =
  let rec visit found (x : Obj.t) =
    match reify env (Obj.obj x) with
    | Var (index, _) -> if List.mem_assoc index found then found else (index, Obj.obj x) :: found
    | Value v when Obj.is_int v -> found
    | Value v -> List.fold_left visit found (List.init (Obj.size v) (Obj.field v))
  in
  List.rev_map snd (visit [] (Obj.repr term))

let instances : t array array =
  let z, n = !!Z, !!N in
  let one, both = !!(S z), !!(C (z, z)) in
  [| [| z |]; [| n |]; [| z; n |]; [| n; z; z |]; [| one; z |]; [| z; one; both |] |]

(* Equivalent constraints print differently, and as different numbers of answers. So a loose
   transcript has a line for each state, with the instances that it refuses. *)
let observe term result =
  let rec refusals text free trial =
    if free == [] || trial = Array.length instances
    then result === !!text
    else (
      let values = instances.(trial) in
      let set i variable = variable === values.(i mod Array.length values) in
      holds (?&(List.mapi set free)) (fun fits ->
        refusals (text ^ if fits then "+" else "-") free (trial + 1)))
  in
  let seen = ref ("", []) in
  let look env term = Probe.show env term, variables env term in
  holds (structural term look (fun it -> seen := it; false)) (fun _ ->
    refusals (fst !seen) (snd !seen) 0)

(* An exact answer ends with a new variable, whose number shows how many the search has made. *)
let start goal =
  if Probe.exact
  then (
    let asked a b c last = goal a b c &&& call_fresh (( === ) last) in
    let shown (answer : _ reified) = answer#reify Probe.show in
    run qrst asked (fun a b c last -> String.concat ", " (List.map shown [ a; b; c; last ])))
  else (
    let asked result a b c = goal a b c &&& observe !!(C (a, !!(C (b, c)))) result in
    run q (fun result -> Fresh.three (asked result)) (fun answer -> answer#reify prj_exn))

(* OCanren has no public way to tell a suspension. Merging one into nothing resumes it. *)
let is_suspended (stream : string Stream.t) = Obj.tag (Obj.repr stream) = 1
let resume stream = Stream.mplus Stream.nil stream

let clock turns = if Probe.exact then Printf.sprintf " (%d turns left)" turns else ""

(* What is left of the stream after so many suspensions, unless it has ended. *)
let rec read turns stream =
  if is_suspended stream
  then if turns = 0 then Some stream else read (turns - 1) (resume stream)
  else (
    match Stream.msplit stream with
    | Some (answer, rest) ->
      Probe.line "answer" (answer ^ clock turns);
      read turns rest
    | None ->
      Probe.line "end" (clock turns);
      None)

let guarded action =
  try action () with
  | Stack_overflow | Out_of_memory -> Probe.give_up ()
  | Assert_failure _ ->
    Probe.line "raises" "Assert_failure";
    None
  | error ->
    Probe.line "raises" (Printexc.to_string error);
    None

(* A loose transcript stops where the turns run out, since that place may move. *)
let finish stream =
  guarded (fun () ->
    match read Probe.turns (stream ()) with
    | Some _ when not Probe.exact -> exit 0
    | rest -> rest)
  |> ignore

let advance turns = Fun.flip Option.bind (fun stream -> guarded (fun () -> read turns stream))

let ask ((reading, goal) : query) =
  let started () = guarded (fun () -> Some (start goal)) in
  let finish_all = List.iter (Option.iter (fun stream -> finish (fun () -> stream))) in
  match reading with
  | Once -> finish_all [ started () ]
  | Overtaken when Probe.exact ->
    let stream = started () in
    let paused = advance 7 stream in
    finish_all [ paused; stream; paused ]
  | Twice | Overtaken ->
    let stream = started () in
    finish_all [ stream; stream ]
  | Abreast when Probe.exact ->
    let rec by_turns rounds a b = if rounds > 0 then by_turns (rounds - 1) b (advance 3 a) in
    let first = started () in
    by_turns (Probe.turns / 2) first (started ())
  | Rerun | Abreast -> List.iter (fun () -> finish_all [ started () ]) [ (); () ]

let main (programs : (int * (int ref * query list)) list) =
  let counter, queries = List.assoc Probe.program programs in
  Probe.enter Probe.program;
  Probe.line "start" "";
  ask (List.nth queries Probe.query);
  Probe.line "counter" (string_of_int !counter)
