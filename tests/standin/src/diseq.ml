(* A disequality is a list of bindings that must not all come to hold. *)
type t = Subst.binding list

let equations (d : t) = List.map (fun (index, t) -> Term.var index, t) d

(* Adds "not all of [pairs] are equal" to [store]; [None] if they already are. *)
let add s pairs store =
  match Subst.unify s pairs with
  | None -> Some store
  | Some (_, []) -> None
  | Some (_, d) -> Some (d :: store)

let recheck s store =
  List.fold_right (fun d rest -> Option.bind rest (add s (equations d))) store (Some [])

(* Those that concern the variables [seen], directly or through another disequality. *)
let rec relevant s seen store =
  let is_seen t = Option.fold (Term.index t) ~none:false ~some:(fun i -> List.mem i seen) in
  let kept = List.filter (List.for_all (fun (i, t) -> List.mem i seen || is_seen t)) store in
  let reached = List.concat_map (fun (_, t) -> Term.vars (Subst.apply s t)) (List.concat kept) in
  if List.for_all (fun i -> List.mem i seen) reached then kept
  else relevant s (reached @ seen) store

let implies (d : t) (weaker : t) =
  match Subst.unify (Subst.Index.of_seq (List.to_seq weaker)) (equations d) with
  | Some (_, []) -> true
  | _ -> false

let strongest store =
  let keep kept d =
    if List.exists (fun k -> implies k d) kept then kept
    else List.filter (fun k -> not (implies d k)) kept @ [ d ]
  in
  List.fold_left keep [] (List.rev store)

(* An answer can only say that a variable differs from some terms, so a disequality of several
   bindings gives one answer for each of them. *)
let cases store : Subst.binding list list =
  let split d case =
    if List.exists (fun binding -> List.mem binding case) d then [ case ]
    else
      List.sort (fun (i, _) (j, _) -> compare j i) d |> List.map (fun binding -> binding :: case)
  in
  List.fold_left (fun so_far d -> List.concat_map (split d) so_far) [ [] ] store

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
      Term.var ~unequal:(List.sort compare unequal) v.index)

let answers s store t =
  let t = Subst.apply s t in
  let shown = if store = [] then [] else strongest (relevant s (Term.vars t) store) in
  List.map (fun case -> annotate case [] t) (cases shown)
