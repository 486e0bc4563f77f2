(* Runs random goals, and prints a digest of all that each hundred of them showed. The .expected
   file is recorded from real OCanren. With the arguments FIRST COUNT it prints the text. *)
open OCanren

type t = shape ilogic
and shape = Z | N | Text of string | S of t | C of t * t

(* OCaml's own generator differs between its versions. *)
let state = ref 0

let below n =
  state := ((!state * 1103515245) + 12345) land 0x3fffffff;
  (!state lsr 10) mod n

let log = Buffer.create 1024
let note format = Printf.bprintf log (format ^^ "\n")

(* Every generator draws its numbers at once, and returns a function of the variables in scope. *)
let rec term depth : t list -> t =
  match below (if depth = 0 then 8 else 13) with
  | 0 | 1 -> Fun.const (List.nth [ !!Z; !!Z; !!N; !!(Text "a") ] (below 4))
  | n when n < 8 ->
    let i = below 60 in
    fun vars -> List.nth vars (i mod List.length vars)
  | 8 | 9 ->
    let a = term (depth - 1) in
    fun vars -> !!(S (a vars))
  | _ -> both depth

and both depth =
  let a = term (depth - 1) in
  let b = term (depth - 1) in
  fun vars -> !!(C (a vars, b vars))

let related relation left right =
  let a = left () in
  let b = right () in
  fun vars -> relation (a vars) (b vars)

let small () = term 0
let large () = term 2
let pair () = both (1 + below 2)

let rec goal calls depth : t list -> goal =
  let inner () = goal calls (depth - 1) in
  let several combine =
    let parts = List.init (2 + below 2) (fun _ -> inner ()) in
    fun vars -> combine (List.map (fun part -> part vars) parts)
  in
  let under binder body vars = binder (fun x -> body (x :: vars)) in
  match below (if depth = 0 then 16 else 48) with
  | 0 | 1 | 2 -> related ( === ) small large
  | 3 -> related ( === ) small small
  | 4 -> related ( === ) large small
  | 5 -> related ( === ) pair pair
  | 6 | 7 -> related ( =/= ) small large
  | 8 | 9 | 10 -> related ( =/= ) pair pair
  | 11 -> under wc (related (if below 5 = 0 then ( === ) else ( =/= )) pair pair)
  | 12 ->
    let t = large () and tell seen = note "sees %s" (String.concat " | " seen); success in
    fun vars -> debug_var (t vars) Transcript.show tell
  | 13 ->
    let t = large () in
    let limit = 4 + below 30 in
    let short text = note "checks %s" text; String.length text < limit in
    fun vars -> structural (t vars) Transcript.show short
  | 14 | 15 ->
    let call = List.nth calls (below (List.length calls)) in
    related (fun a b -> delay (fun () -> call a b)) small (fun () -> term 1)
  | n when n < 30 -> several ( ?& )
  | n when n < 37 -> several conde
  | n when n < 45 -> under call_fresh (inner ())
  | 45 ->
    let first = inner () in
    fun vars -> only_head (first vars ||| success)
  | _ -> several (fun goals -> condo2 (List.hd goals) (conde (List.tl goals)))

let rec clock n = delay (fun () -> if n = 0 then raise Exit else clock (n - 1))

let trial seed =
  state := seed * 7919;
  note "seed %d" seed;
  PrunesControl.set_max_skips (1 + below 3);
  PrunesControl.enable_skips ~on:(below 3 = 0);
  let relations = Array.make 2 (fun _ _ -> failure) and fuel = ref 30 in
  let limited relation a b =
    decr fuel;
    if !fuel < 0 then failure else relation a b
  in
  let call i = limited (fun a b -> relations.(i) a b) in
  let calls = [ call 0; call 1 ] in
  for i = 0 to 1 do
    let base = goal calls 1 in
    let step = goal calls 2 in
    let other = List.nth calls (below 2) in
    let body self a b =
      let recur = fresh (x y) (self x y) (defer (limited ( === ) a !!(S x))) (step [ x; y; b ]) in
      conde [ base [ a; b ]; defer (other b a); recur; a === !!Z ]
    in
    let tabled = Tabling.(tabledrec two) (fun self -> body (limited self)) in
    relations.(i) <- (if below 4 = 0 then body (call i) else tabled)
  done;
  let query = goal calls (2 + below 3) in
  let more = goal calls 1 in
  let asked all =
    fresh (a b c) (all === !!(C (a, !!(C (b, c))))) (query [ a; b; c ]) (more [ a; b; c ])
  in
  let beside all = if seed mod 2 = 0 then asked all else asked all ||| clock 300 in
  (try ignore (Stream.take ~n:12 (run q beside (fun a -> note "%s" (a#reify Transcript.show)))) with
   | e -> note "%s" (Transcript.exn e));
  note "skipped %d" (PrunesControl.skipped_prunes ())

(* On about one seed in a thousand, OCanren overflows its stack or does not end. *)
let hopeless = [ 1242; 1950 ]

let trials first count =
  Buffer.clear log;
  for seed = first to first + count - 1 do
    if not (List.mem seed hopeless) then trial seed
  done;
  Buffer.contents log

let () =
  match Sys.argv with
  | [| _; first; count |] -> print_string (trials (int_of_string first) (int_of_string count))
  | _ ->
    for batch = 0 to 29 do
      Printf.printf "%d: %s\n" (batch * 100) Digest.(to_hex (string (trials (batch * 100) 100)))
    done
