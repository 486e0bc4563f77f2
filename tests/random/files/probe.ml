(* Runs the queries of a random file, and prints the lines that transcript.py reads. *)
open OCanren

let note = print_endline
let total text = print_endline ("#total " ^ text)
let supplied = ref 0

let supply () =
  incr supplied;
  note "supply";
  Printf.sprintf "g0_%d" !supplied

let watch tag views =
  note (tag ^ (match views with Value n :: _ -> " " ^ string_of_int n | _ -> " _"));
  success

let finish () =
  supplied := 0;
  print_endline "#finish"

type shape = Unknown of int | Atom of Obj.t | Block of Obj.t * shape list

(* An answer without its constraints, and how many variables it has. *)
let shape env term =
  let numbers = Hashtbl.create 8 in
  let rec walk (x : Obj.t) =
    match reify env (Obj.obj x) with
    | Var (index, _) ->
      if not (Hashtbl.mem numbers index) then Hashtbl.add numbers index (Hashtbl.length numbers);
      Unknown (Hashtbl.find numbers index)
    | Value v when Obj.is_int v || Obj.tag v >= Obj.no_scan_tag -> Atom v
    | Value v -> Block (v, List.init (Obj.size v) (fun i -> walk (Obj.field v i)))
  in
  let result = walk (Obj.repr term) in
  result, Hashtbl.length numbers

let rec show = function
  | Unknown n -> Printf.sprintf "_%d" n
  | Atom v when Obj.is_int v -> string_of_int (Obj.obj v)
  | Atom v when Obj.tag v = Obj.string_tag -> Printf.sprintf "%S" (Obj.obj v)
  | Atom v -> string_of_float (Obj.obj v)
  | Block (v, parts) -> Printf.sprintf "<%d>(%s)" (Obj.tag v) (String.concat " " (List.map show parts))

let rec fill value = function
  | Unknown n -> value n
  | Atom v -> v
  | Block (v, parts) ->
    let copy = Obj.dup v in
    List.iteri (fun i part -> Obj.set_field copy i (fill value part)) parts;
    copy

(* Small values of all the types at once: 0 is also false, None, zero and the empty list. *)
let trials =
  Obj.[ repr 0; repr 1; repr 2; repr 3; repr "a"; repr "b"; repr 1. ]
  @ Obj.[ repr (Some 0); repr (Some 1); repr (Some (Some 0)); repr [ 0 ]; repr [ 1 ]; repr [ 2 ] ]

(* Unlike [delay], this does not suspend. *)
let now f = call_fresh (fun _ -> f ())

let rec variables n f = if n = 0 then f [] else call_fresh (fun x -> variables (n - 1) (fun xs -> f (Obj.repr x :: xs)))

(* Equivalent constraints print differently, so they are told by the instances that they refuse:
   one variable or all of them set to a small value, or two variables made equal. *)
let instances count =
  let some = List.init (min count 5) Fun.id in
  let set n i v = Printf.sprintf "_%d=%s" n i, fun own k -> if k = n then v own else own k in
  List.concat
    (List.mapi
       (fun i v ->
          (Printf.sprintf "all=#%d" i, fun _ _ -> v)
          :: List.map (fun n -> set n (Printf.sprintf "#%d" i) (fun _ -> v)) some)
       (if count = 0 then [] else trials))
  @ List.concat_map
      (fun n -> List.init n (fun m -> set n (Printf.sprintf "_%d" m) (fun own -> own m)))
      some

let words () =
  let minor, promoted, major = Gc.counters () in
  minor +. major -. promoted

(* Large blocks skip the minor heap. Costly expressions make them, and a search does not. *)
let large_words () =
  let _, promoted, major = Gc.counters () in
  major -. promoted

exception Enough

(* Prints each state that reaches it, and fails. [spent] gets the words that this took. *)
let observe ~limit spent term =
  let seen = ref 0 in
  now (fun () ->
    let start = words () in
    debug_var term shape (function
      | [] -> failure
      | (answer, count) :: _ ->
        variables count (fun own ->
          let rec go refused = function
            | [] ->
              Printf.printf "#answer %s\n" (String.concat " not " (show answer :: List.rev refused));
              spent := !spent +. words () -. start;
              incr seen;
              if !seen = limit then raise Enough else failure
            | (name, value) :: rest ->
              let fits = ref false in
              let instance = Obj.obj (fill (value (List.nth own)) answer) in
              condo2
                (term === instance &&& now (fun () -> fits := true; failure))
                (now (fun () -> go (if !fits then refused else name :: refused) rest))
          in
          go [] (instances count))))

let search kind label goal =
  Printf.printf "#%s %s\n%!" kind label;
  let spent = ref 0. and start = words () and large = large_words () in
  match Stream.take (run q (goal spent) ignore) with
  | _ -> Printf.printf "#done %.0f %.0f\n%!" (words () -. start -. !spent) (large_words () -. large)
  | exception Enough -> print_endline "#cut"
  | exception Assert_failure _ -> print_endline "#raised Assert_failure"
  | exception e -> print_endline ("#raised " ^ Printexc.to_string e)

(* Every answer of a search that ends. *)
let ask label goal = search "ask" label (fun spent x -> goal x &&& observe ~limit:100 spent x)

(* The first answers of any search, until a branch beside it has had 80 turns. *)
let sample label goal =
  let rec clock n = delay (fun () -> if n = 0 then raise Enough else clock (n - 1)) in
  search "sample" label (fun spent x -> conde [ goal x &&& observe ~limit:12 spent x; clock 80 ])
