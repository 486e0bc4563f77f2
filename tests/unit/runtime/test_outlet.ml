open Support

(* So many branches count up by turns, for ever. [steps] counts their work. *)
let search width =
  let state = query () and steps = ref 0 in
  let x = fresh (Handover.enter state) in
  let s = State.branch (Handover.enter state) in
  let rec count n () : Search.t =
    incr steps;
    More (same x (int n) s, Later (fun () -> Later (count (n + width))))
  in
  let rec split from width =
    if width = 1 then Search.Later (count from)
    else Search.choice 1 (fun side -> split (from + (side * width / 2)) (width / 2))
  in
  x, steps, split 0 width

(* So many answers and suspensions, and the rest. *)
let read x count stream =
  let rec go count seen (stream : Host.stream) =
    match stream with
    | _ when count = 0 -> List.rev seen, stream
    | Cons (state, rest) -> go (count - 1) (Some (number (State.walk (Handover.enter state) x)) :: seen) rest
    | Thunk rest -> go (count - 1) (None :: seen) (rest ())
    | Nil | Waiting _ -> assert false
  in
  go count [] stream

let long = 20_000

(* Reads a stream twice, and from its middle. Returns the work of each reading. *)
let reread outlet width =
  let x, steps, search = search width in
  let stream = outlet search in
  let early, middle = read x (long / 2) stream in
  let late, _ = read x (long / 2) middle in
  let once = !steps in
  assert (fst (read x long stream) = early @ late);
  let twice = !steps in
  assert (fst (read x (long / 2) middle) = late);
  let answers = List.filter_map Fun.id (early @ late) in
  assert (List.length answers > long / 10 && List.length (List.sort_uniq compare answers) = List.length answers);
  once, twice - once, !steps - twice

let narrow () =
  let once, again, half = reread (Outlet.of_stream ~closed:false) 8 in
  assert (again = once && half > once / 3)

let wide () =
  let once, again, half = reread (Outlet.of_stream ~closed:false) 512 in
  assert (again <= once && half = 0)

let closed () =
  let _, _, half = reread (Outlet.of_stream ~closed:true) 8 in
  assert (half = 0)

let source () =
  let _, again, half = reread Outlet.of_source 8 in
  assert (again + half = 0)

let same_sequence () =
  let sequence ~closed =
    let x, _, search = search 16 in
    fst (read x long (Outlet.of_stream ~closed search))
  in
  assert (sequence ~closed:true = sequence ~closed:false)

let looked_at_twice () =
  let peeked search =
    let stream = Outlet.of_stream ~closed:false search in
    (match stream with
     | Thunk resume -> ignore (resume ())
     | _ -> assert false);
    stream
  in
  let once, _, half = reread peeked 512 in
  assert (half > once / 3)

let behind () =
  let _, _, search = search 2 in
  match Outlet.of_stream ~closed:false search with
  | Thunk resume ->
    assert (Option.is_some (Outlet.behind resume));
    assert (Option.is_none (Outlet.behind (fun () -> resume ())))
  | _ -> assert false

let tests =
  [ "a second reading of a narrow search does all again", narrow
  ; "one from the middle of a wide search gets its answers from memory", wide
  ; "so does one of a closed search, sooner", closed
  ; "a source runs once", source
  ; "advancing in place keeps answers and suspensions in their order", same_sequence
  ; "a stream that was read twice early stays a value", looked_at_twice
  ; "our own stream is recognized when it comes back", behind
  ]
