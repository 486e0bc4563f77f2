(* A disequality is a set of bindings that must not all come to hold. *)
module Vars = Term.Vars
module Numbered = Map.Make (Int)

type t = Term.t Vars.t

(* Each waits on one of its variables, and is numbered in the order in which it was stated.
   Native code reads these maps. *)
type store = t Numbered.t Vars.t

let empty : store = Vars.empty
let equations (d : t) = List.map (fun (v, t) -> Obj.repr v, t) (Vars.bindings d)

(* What is left of "not all of [pairs] are equal": [None] if that is certain. *)
let residue s pairs : t option =
  Option.map (fun (_, added) -> Vars.of_seq (List.to_seq added)) (Subst.unify s pairs)

(* [None] if the pairs are equal already. *)
let file s number pairs (store : store) =
  match residue s pairs with
  | None -> Some store
  | Some d ->
    let join others = Some (Numbered.add number d (Option.value others ~default:Numbered.empty)) in
    Option.map (fun (v, _) -> Vars.update v join store) (Vars.min_binding_opt d)

let stated = ref 0

let add s pairs store =
  incr stated;
  file s !stated pairs store

let wake s store v =
  let again number d store = Option.bind store (file s number (equations d)) in
  match Option.bind store (Vars.find_opt v) with
  | Some waiting -> Numbered.fold again waiting (Option.map (Vars.remove v) store)
  | None -> store

(* Looks only at those that wait on a variable on either side of a new binding. *)
let recheck s (added : Subst.binding list) store =
  let sides (v, t) = match Term.view t with Var w -> [ v; w ] | Node | Atom -> [ v ] in
  List.fold_left (wake s) (Some store) (List.concat_map sides added)

(* As they stand under [s], oldest first. *)
let current s (store : store) =
  Vars.fold (fun _ -> Numbered.fold Numbered.add) store Numbered.empty
  |> Numbered.bindings
  |> List.filter_map (fun (_, d) -> residue s (equations d))

(* Those that concern the variables [seen], directly or through another disequality. *)
let rec relevant s seen all =
  let is_seen t = Option.fold (Term.index t) ~none:false ~some:(fun i -> List.mem i seen) in
  let kept = List.filter (Vars.for_all (fun v t -> List.mem v.index seen || is_seen t)) all in
  let terms = List.concat_map (fun d -> List.map snd (Vars.bindings d)) kept in
  let reached = List.concat_map (fun t -> Term.vars (Subst.apply s t)) terms in
  if List.for_all (fun i -> List.mem i seen) reached then kept else relevant s (reached @ seen) all

let implies (d : t) (weaker : t) =
  match Subst.unify weaker (equations d) with
  | Some (_, []) -> true
  | _ -> false

let strongest all =
  let keep kept d =
    if List.exists (fun k -> implies k d) kept then kept
    else List.filter (fun k -> not (implies d k)) kept @ [ d ]
  in
  List.fold_left keep [] all

(* A copy of a variable that compares equal to all other copies. *)
let bare (v : Term.var) = { v with value = None; scope = 0 }

(* An answer can only say that a variable differs from some terms, so a disequality of several
   bindings gives one answer for each of them. *)
let cases all =
  let split d case =
    let binding ((v : Term.var), t) = v.index, Term.map_vars (fun v -> Obj.repr (bare v)) t in
    let d = List.rev_map binding (Vars.bindings d) in
    if List.exists (fun binding -> List.mem binding case) d then [ case ]
    else List.map (fun binding -> binding :: case) d
  in
  List.fold_left (fun so_far d -> List.concat_map (split d) so_far) [ [] ] all

(* [above] holds the variables whose constraints we are inside of, which ends the recursion. *)
let rec annotate case above =
  let is_above t = Option.fold (Term.index t) ~none:false ~some:(fun i -> List.mem i above) in
  Term.map_vars (fun v ->
    if List.mem v.index above then Obj.repr v
    else
      let unequal =
        List.filter (fun (i, t) -> i = v.index && not (is_above t)) case
        |> List.map (fun (_, t) -> annotate case (v.index :: above) t)
      in
      Obj.repr { (bare v) with unequal = List.sort compare unequal })

let answers s store t =
  let t = Subst.apply s t in
  let shown =
    if Vars.is_empty store then [] else strongest (relevant s (Term.vars t) (current s store))
  in
  List.map (fun case -> annotate case [] t) (cases shown)
