(* The transcript, and ways to look at terms. The optimizer does not read this file.
   Arguments: PROGRAM QUERY (exact | loose) TURNS LINES RATION. *)
open OCanren

let number position = int_of_string Sys.argv.(position)
let program, query, turns, most_lines = number 1, number 2, number 4, number 5

(* A loose transcript has no variable numbers, constraints or times. *)
let exact = Sys.argv.(3) = "exact"

(* Terms that share their parts take exponential time, so a run has a ration of collections. *)
let give_up () = exit 3

let rec meter left =
  Gc.finalise_last (fun () -> if left = 0 then give_up () else meter (left - 1)) (ref left)

let () = meter (number 6)

(* An executable holds many programs, and only one of them is heard starting up. *)
let audible = ref false
let enter number = audible := number = program
let lines = ref 0

let line kind text =
  if !audible then (
    Printf.printf "%s %s\n" kind text;
    incr lines;
    if !lines = most_lines then exit 0)

let note = line "effect"
let aside = line "caller"

(* Says that code which was not optimized may see in what order a pure relation answers. *)
let sees_order () = line "caller" "sees the order"

(* Any term, all the way down. *)
type view = Node of int * view logic list

let rec deep env term : view logic =
  let rec through = function
    | Var (index, unequal) -> Var (index, List.map through unequal)
    | Value (v : Obj.t) when Obj.is_int v -> Value (Node (Obj.obj v, []))
    | Value v ->
      let field i = deep env (Obj.obj (Obj.field v i) : Tree.t) in
      Value (Node (Obj.tag v, List.init (Obj.size v) field))
  in
  through (reify env (Obj.magic (term : Tree.t)))

let rec size (Node (_, parts)) =
  List.fold_left (fun sum -> function Value part -> sum + size part | Var _ -> sum) 1 parts

let text view =
  let names = Hashtbl.create 8 in
  let rec any = function
    | Value (Node (tag, [])) -> string_of_int tag
    | Value (Node (tag, parts)) -> Printf.sprintf "<%d>(%s)" tag (all parts)
    | Var (index, []) when exact -> Printf.sprintf "_%d" index
    | Var (index, unequal) when exact -> Printf.sprintf "_%d{%s}" index (all unequal)
    | Var (index, _) ->
      if not (Hashtbl.mem names index) then Hashtbl.add names index (Hashtbl.length names);
      Printf.sprintf "_%d" (Hashtbl.find names index)
  and all views = String.concat " " (List.map any views) in
  any view

let show env term = text (deep env term)

(* A term as it was written, outside any state. *)
let written term = reify_in_empty show term
