(* An answer is a term whose variables each list the terms that they must differ from. *)
module Vars = Term.Vars

(* The order is not lawful, so what such a set holds depends on the shape of its tree. *)
module Terms = Set.Make (Term)

let among vars v = List.exists (Term.same_var v) vars
let is_among vars t = Option.fold (Term.as_var t) ~none:false ~some:(among vars)

(* Solves each binding on its own. If two of them then bind one variable, OCanren drops them all. *)
let up_to_date env s (d : Diseq.t) : Diseq.t option =
  let solve v t so_far =
    Option.bind so_far (fun later ->
      Option.map (fun added -> added @ later) (Diseq.missing env s (Obj.repr v) t))
  in
  Option.bind (Vars.fold solve d (Some [])) (fun bindings ->
    let d = Diseq.of_bindings bindings in
    assert (not (Vars.is_empty d));
    if Vars.cardinal d = List.length bindings then Some d else None)

(* Those that concern the variables [seen], directly or through another disequality. *)
let rec relevant env s seen all =
  let kept = List.filter (Vars.for_all (fun v t -> among seen v || is_among seen t)) all in
  let terms = List.concat_map (fun d -> List.map snd (Vars.bindings d)) kept in
  let reached = List.concat_map (Subst.free_vars env s) terms in
  if List.for_all (among seen) reached then kept else relevant env s (reached @ seen) all

let implies env (d : Diseq.t) (weaker : Diseq.t) =
  let holds v t =
    match Subst.unify env weaker [ Obj.repr v, t ] with
    | Some (_, []) -> true
    | _ -> false
  in
  Vars.for_all holds d

let strongest env all =
  let keep kept d =
    if List.exists (fun k -> implies env k d) kept then kept
    else List.filter (fun k -> not (implies env d k)) kept @ [ d ]
  in
  List.fold_left keep [] all

let excluded case v = Option.value (Vars.find_opt v case) ~default:Terms.empty

(* An answer can only say that a variable differs from some terms, so a disequality of several
   bindings gives one answer for each of them. *)
let cases all =
  let split d case =
    let d = List.rev (Vars.bindings d) in
    if List.exists (fun (v, t) -> Terms.mem t (excluded case v)) d then [ case ]
    else List.map (fun (v, t) -> Vars.add v (Terms.add t (excluded case v)) case) d
  in
  List.fold_left (fun so_far d -> List.concat_map (split d) so_far) [ Vars.empty ] all

(* [above] holds the variables whose constraints we are inside of, which ends the recursion. *)
let rec annotate case above =
  Term.map_vars (fun v ->
    if among above v then Obj.repr v
    else
      let unequal =
        List.filter (fun t -> not (is_among above t)) (Terms.elements (excluded case v))
        |> List.map (annotate case (v :: above))
      in
      Obj.repr { v with unequal = List.sort Term.compare unequal })

let all env s store t =
  let t = Subst.apply env s t in
  let shown =
    match List.filter_map (up_to_date env s) (Diseq.oldest_first store) with
    | [] -> []
    | current -> strongest env (relevant env s (Term.vars t) current)
  in
  List.map (fun case -> annotate case [] t) (cases shown)

let without_constraints = Term.map_vars (fun v -> Obj.repr { v with unequal = [] })

(* Every constraint as a pair of terms, each before those that are nested in it. *)
let rec constraints t =
  let of_var (v : Term.var) =
    let pair other = without_constraints (Obj.repr v), without_constraints other in
    List.concat_map (fun other -> pair other :: constraints other) v.unequal
  in
  List.concat_map of_var (Term.vars t)

(* A copy with new variables from [env]. Only a variable's first occurrence has constraints. *)
let rename env t =
  let renamed = ref Vars.empty in
  let rec copy t = Term.map_vars (fun v -> Obj.repr (variable v)) t
  and variable v =
    match Vars.find_opt v !renamed with
    | Some w -> w
    | None ->
      let w = Env.fresh env Term.shared_scope in
      renamed := Vars.add v w !renamed;
      { w with unequal = List.sort Term.compare (List.map copy v.unequal) }
  in
  copy t
