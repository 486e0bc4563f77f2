(* A disequality is a set of bindings that must not all come to hold. *)
module Vars = Term.Vars
module Numbered = Map.Make (Int)

type t = Term.t Vars.t

(* Each waits on its highest variable, and is numbered in the order in which it was stated.
   Native code reads these maps. *)
type store = t Numbered.t Vars.t

let empty : store = Vars.empty
let of_bindings (bindings : Subst.binding list) : t = Vars.of_seq (List.to_seq bindings)

(* What it would take to make two terms equal, wildcards aside: [None] if nothing can. *)
let missing env s a b : Subst.binding list option =
  let proper (v, _) = not (Term.is_wildcard v) in
  Option.map (fun (_, added) -> List.filter proper added) (Subst.unify env s [ a, b ])

exception Violated

(* [None] once it cannot be violated. Bindings that hold are dropped from the top, and at the first
   that is still open, all that remain are solved again together. Wildcards stay in that result. *)
let rec refine env s (d : t) : t option =
  let v, t = try Vars.max_binding d with Not_found -> raise Violated in
  match missing env s (Obj.repr v) t with
  | None -> None
  | Some [] -> refine env s (Vars.remove v d)
  | Some _ ->
    Subst.unify env s (List.rev_map (fun (v, t) -> Obj.repr v, t) (Vars.bindings d))
    |> Option.map (fun (_, added) ->
         let refined = of_bindings added in
         assert (Vars.cardinal refined = List.length added);
         if Vars.is_empty refined then raise Violated else refined)

let file number (d : t) (store : store) =
  let join others = Some (Numbered.add number d (Option.value others ~default:Numbered.empty)) in
  Vars.update (fst (Vars.max_binding d)) join store

let stated = ref 0

(* [None] if the terms are equal already. *)
let add env s a b store =
  let number = !stated in
  incr stated;
  match missing env s a b with
  | None -> Some store
  | Some [] -> None
  | Some bindings -> Some (file number (of_bindings bindings) store)

let wake env s store v =
  match Vars.find_opt v store with
  | None -> store
  | Some waiting ->
    Numbered.fold file (Numbered.filter_map (fun _ -> refine env s) waiting) (Vars.remove v store)

(* Looks only at those that wait on a variable on either side of a new binding. *)
let recheck env s (added : Subst.binding list) store =
  let sides (v, t) = v :: Option.to_list (Term.as_var t) in
  try Some (List.fold_left (wake env s) store (List.concat_map sides added)) with
  | Violated -> None

let union (a : store) (b : store) = Vars.fold (fun _ -> Numbered.fold file) a b

let oldest_first (store : store) : t list =
  let all = Vars.fold (fun _ -> Numbered.fold Numbered.add) store Numbered.empty in
  List.map snd (Numbered.bindings all)
