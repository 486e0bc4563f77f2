(* Asks random queries of a relation and of its compiled versions, and prints a line for each. *)
open OCanren
open Tree

exception Enough
exception Costly

(* OCaml's own generator differs between its versions. *)
let state = ref 0

let below n =
  state := ((!state * 1103515245) + 12345) land 0x3fffffff;
  (!state lsr 10) mod n

let pick items = List.nth items (below (List.length items))

type pattern = Hole of int | Atom of string * t | Succ of pattern | Both of pattern * pattern

let zero = Atom ("Z", !!Z)
let atoms = [ Atom ("N", !!N); Atom ("a", !!(Text !!(String.make 1 'a'))); Atom ("1.5", !!(Real !!1.5)) ]

let rec pattern ~holes depth =
  match below 10 with
  | n when n < holes -> Hole (below 4)
  | _ when depth = 0 || below 5 = 0 -> if below 4 = 0 then pick atoms else zero
  | _ when below 3 > 0 -> Succ (pattern ~holes (depth - 1))
  | _ ->
    let first = pattern ~holes (depth / 2) in
    Both (first, pattern ~holes (depth - 1))

let rec fill vars = function
  | Hole n -> List.nth vars (n mod List.length vars)
  | Atom (_, t) -> t
  | Succ p -> !!(S (fill vars p))
  | Both (a, b) -> !!(C (fill vars a, fill vars b))

let rec written = function
  | Hole n -> Printf.sprintf "x%d" n
  | Atom (name, _) -> name
  | Succ p -> Printf.sprintf "S(%s)" (written p)
  | Both (a, b) -> Printf.sprintf "C(%s,%s)" (written a) (written b)

(* Unlike [delay], this does not suspend. *)
let now f = call_fresh (fun _ -> f ())

(* A term as text, and its variables. *)
let inspect env term =
  let text = Buffer.create 32 and vars = ref [] in
  let rec visit (x : Obj.t) =
    match reify env (Obj.obj x) with
    | Var (index, _) ->
      if not (List.mem_assoc index !vars) then vars := (index, (List.length !vars, x)) :: !vars;
      Printf.bprintf text "_%d " (fst (List.assoc index !vars))
    | Value v when Obj.is_int v -> Printf.bprintf text "%d " (Obj.obj v)
    | Value v when Obj.tag v = Obj.string_tag -> Printf.bprintf text "%S " (Obj.obj v)
    | Value v when Obj.tag v = Obj.double_tag -> Printf.bprintf text "%F " (Obj.obj v)
    | Value v ->
      Printf.bprintf text "<%d> " (Obj.tag v);
      for i = 0 to Obj.size v - 1 do visit (Obj.field v i) done
  in
  visit (Obj.repr term);
  Buffer.contents text, List.rev_map (fun (_, (_, x)) : t -> Obj.obj x) !vars

(* Equivalent constraints print differently, so they are told by the instances that they refuse. *)
let trials =
  List.init 24 (fun _ -> List.init 6 (fun _ -> if below 2 = 0 then zero else pattern ~holes:4 1))

(* Passes on each answer that reaches it, and fails at once. *)
let observe term record =
  let seen = ref ("", []) in
  let accepts goal next =
    now (fun () ->
      let fits = ref false in
      condo2 (goal &&& now (fun () -> fits := true; failure)) (now (fun () -> next !fits)))
  in
  let rec refusals text vars = function
    | trial :: rest when vars != [] ->
      let set i var = var === fill vars (List.nth trial (i mod 6)) in
      accepts (?&(List.mapi set vars)) (fun fits ->
        refusals (text ^ if fits then "+" else "-") vars rest)
    | _ -> record text; failure
  in
  accepts (structural term inspect (fun it -> seen := it; false)) (fun _ ->
    refusals (fst !seen) (snd !seen) trials)

type ending = Finished | Unfinished | Raised of string

(* Terms that share their parts can take exponential time, so a search has a ration of words. *)
let collections = ref max_int

let rec meter () =
  Gc.finalise_last (fun () -> meter (); decr collections; if !collections = 0 then raise Costly) (ref 0)

(* The answers, each with the time at which it came. The inner clock shares its turns with the goal,
   so it speeds up when that has ended, and it shows every suspension. *)
let search ~turns ~ration ~enough goal =
  let answers = ref [] and inner = ref 0 and lately = ref 0 in
  let record text =
    answers := (!inner, text) :: !answers;
    if enough text then raise Enough
  in
  let rec clock tick n = delay (fun () -> tick n; clock tick (n + 1)) in
  let outer n = if n = turns then lately := !inner else if n = turns + 8 then raise Exit in
  let query all =
    Fresh.four (fun a b c d ->
      let asked = all === !!(Q (a, b, c, d)) &&& goal [ a; b; c; d ] &&& observe all record in
      conde [ conde [ asked; clock (fun _ -> incr inner) 0 ]; clock outer 0 ])
  in
  collections := ration;
  let ending =
    match Stream.take (run q query ignore) with
    | _ | (exception (Enough | Costly)) -> Raised ""
    | exception Exit -> if !inner - !lately > 6 then Finished else Unfinished
    | exception e -> Raised (Printexc.to_string e)
  in
  collections := max_int;
  List.rev !answers, ending, !inner

(* A call with its surroundings, and its description. *)
let query () =
  let argument position =
    match below 10 - if position = 0 then 5 else 0 with
    | n when n < 2 -> pattern ~holes:0 (1 + below 4)
    | 2 -> pattern ~holes:3 3
    | _ -> Hole (if below 5 = 0 then below 4 else position)
  in
  let args = List.map argument [ 0; 1; 2 ] in
  let x = pattern ~holes:9 1 in
  let p = pattern ~holes:4 2 in
  let call (r : relation) v = r (fill v (List.nth args 0)) (fill v (List.nth args 1)) (fill v (List.nth args 2)) in
  let same v = fill v x === fill v p and apart v = fill v x =/= fill v p in
  let small v = structural (fill v x) inspect (fun (text, _) -> String.length text < 16) in
  let name, goal =
    pick
      [ "alone", call
      ; "alone", call
      ; "alone", call
      ; ("after ===", fun r v -> same v &&& call r v)
      ; ("before ===", fun r v -> call r v &&& same v)
      ; ("after =/=", fun r v -> apart v &&& call r v)
      ; ("between =/= and ===", fun r v -> List.hd v =/= List.nth v 3 &&& call r v &&& same v)
      ; ("after a wide =/=", fun r v -> fill v (Both (x, Hole 2)) =/= fill v (Both (p, Hole 1)) &&& call r v)
      ; ("after structural", fun r v -> small v &&& call r v)
      ; ("before structural", fun r v -> call r v &&& small v)
      ; ("after a choice", fun r v -> conde [ same v; apart v ] &&& call r v)
      ; ("before a choice", fun r v -> call r v &&& conde [ same v; apart v ])
      ; ("twice", fun r v -> call r v &&& call r (List.rev v))
      ]
  in
  Printf.sprintf "%s, %s %s %s" (String.concat " " (List.map written args)) name (written x) (written p), goal

let texts answers = List.sort compare (List.map snd answers)

let shown (answers, ending, time) =
  String.concat "; " (List.map (fun (time, text) -> Printf.sprintf "%d: %s" time text) answers)
  ^ match ending with
    | Finished -> Printf.sprintf " finished %d" time
    | Unfinished -> Printf.sprintf " unfinished %d" time
    | Raised error -> " stopped " ^ error

let in_order before goal =
  let after = search ~turns:200 ~ration:400 ~enough:(fun _ -> false) goal in
  after = before, after

(* A search that ends has to give the same answers. Any other has to keep going until it has given
   those that the original gave. *)
let in_any_order (answers, ending, _) goal =
  let wanted = ref (texts answers) in
  let rec without text = function
    | [] -> []
    | it :: rest -> if it = text then rest else it :: without text rest
  in
  let enough text =
    wanted := without text !wanted;
    ending <> Finished && !wanted = []
  in
  let turns = if ending = Finished then 2000 else if answers = [] then 20 else 200 in
  let ((found, ended, _) as after) = search ~turns ~ration:100 ~enough goal in
  match ending, ended with
  | Finished, _ -> ended = Finished && texts found = texts answers, after
  | _, Finished -> !wanted = [], after
  | _, (Unfinished | Raised "") -> true, after
  | _ -> false, after

let check seed number original versions =
  state := (seed * 7919) + number;
  for _ = 1 to 12 do
    let description, goal = query () in
    match search ~turns:200 ~ration:20 ~enough:(fun _ -> false) (goal original) with
    | _, Raised _, _ -> print_endline "skipped"
    | (answers, ending, _) as before ->
      List.iter
        (fun (flag, agrees, relation) ->
          Printf.printf "%s\tentry %d: %s\t%!" flag number description;
          let same, after = agrees before (goal relation) in
          Printf.printf "%s\t%s\t%s\n"
            (if ending = Finished then "finished" else "unfinished")
            (if answers = [] then "empty" else "answered")
            (if same then "same" else shown before ^ " BECAME " ^ shown after))
        versions
  done

let main original versions =
  let seed = int_of_string Sys.argv.(1) in
  meter ();
  List.iteri
    (fun number relation ->
      let own (flag, agrees, all) = flag, agrees, List.nth (List.assoc seed all) number in
      check seed number relation (List.map own versions))
    (List.assoc seed original)
