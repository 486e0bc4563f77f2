open Support

type goal = Fail | Doom | Answer of int | Delay of goal | Any of goal list | All of goal * goal list

let rec random depth =
  let some () = List.init (1 + Random.int 3) (fun _ -> random (depth - 1)) in
  match Random.int (if depth = 0 then 5 else 12) with
  | 0 -> if Random.bool () then Fail else Doom
  | 1 | 2 | 3 | 4 -> Answer (Random.int 1000)
  | 5 | 6 -> Delay (random (depth - 1))
  | 7 | 8 | 9 -> Any (some ())
  | _ -> All (random (depth - 1), some ())

(* An answer is told by its [count], a digest of the way to it. *)
let rec stream goal (s : State.t) : Search.t =
  match goal with
  | Fail -> Dead
  | Doom -> Doomed
  | Answer n -> Done { s with count = Hashtbl.hash (s.count, n) }
  | Delay goal -> Later (fun () -> stream goal s)
  | Any goals -> Search.choice (List.length goals - 1) (fun i -> stream (List.nth goals i) s)
  | All (first, later) -> Search.chain (stream first s) (List.map stream later)

(* The first answers, with [None] for each suspension. *)
let rec trace ?(most = 300) next (it : Search.t) =
  match it with
  | _ when most = 0 -> []
  | Dead -> []
  | Done s -> [ Some s.count ]
  | More (s, rest) -> Some s.count :: trace ~most:(most - 1) next rest
  | _ -> None :: trace ~most:(most - 1) next (next it)

let on_random check () =
  let s = start () and long = ref 0 in
  repeat 2_000 (fun () ->
    let goal = random 6 in
    let expected = trace Search.step (stream goal s) in
    if List.length expected > 20 then incr long;
    check expected (stream goal s));
  assert (!long > 200)

let advances expected it = assert (trace Search.advance it = expected)

let steps_again expected it =
  ignore (trace Search.step it);
  assert (trace Search.step it = expected)

let rec copies ?(skip = 5) expected (it : Search.t) =
  match it, expected with
  | More (_, rest), _ :: later when skip > 0 -> copies ~skip:(skip - 1) later rest
  | _, None :: later when skip > 0 -> copies ~skip:(skip - 1) later (Search.advance it)
  | _ ->
    let most = List.length expected in
    assert (trace ~most Search.advance (Search.copy it) = expected);
    assert (trace ~most Search.advance it = expected)

let first expected it =
  match Search.first it, List.find_map Fun.id expected with
  | (Done s | More (s, _)), Some count -> assert (s.count = count)
  | Dead, found -> assert (found = None)
  | _ -> assert (List.length expected = 300)

let rec spin () = Search.Later spin

let is_fair () =
  let it = Search.choice 1 (fun i -> if i = 0 then spin () else Done (start ())) in
  assert (List.exists Option.is_some (trace ~most:5 Search.advance it))

let widths () =
  let it = ref (Search.choice 9 (fun _ -> spin ())) in
  assert (not (Search.is_wider !it 1));
  repeat 5_000 (fun () -> it := Search.advance !it);
  assert (Search.is_wider !it 9 && not (Search.is_wider !it 10))

let tests =
  [ "advance gives what step gives, suspension for suspension", on_random advances
  ; "step leaves a stream as it was", on_random steps_again
  ; "advancing a copy leaves a stream as it was", on_random (fun it -> copies it)
  ; "first skips the suspensions", on_random first
  ; "an endless branch lets the next one run", is_fair
  ; "is_wider counts the branches", widths
  ]
