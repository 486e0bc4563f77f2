(* programs: paper/evalo_*.ml *)
let variable i = var (Std.nat i)

(* A conjunction of clauses of three literals over [n] variables. *)
let cnf n clauses =
  let literal i = if i < n then variable i else neg (variable (i - n)) in
  let clause seed =
    match List.map literal (Inputs.numbers ~seed:(seed * 7919) 3 (2 * n)) with
    | [ a; b; c ] -> disj a (disj b c)
    | _ -> assert false
  in
  List.fold_left conj (clause 1) (List.init (clauses - 1) (fun i -> clause (i + 2)))

let () =
  Measure.first ~group:`Paper "formulas" 1000 (fun fm -> fresh (x y) (sat (Inputs.terms [ x; y ]) fm))

let () =
  let fm = cnf 6 6 in
  Measure.all ~group:`Known "models" (Inputs.unknowns 6 (fun s -> sat s fm))

let () = Measure.all "value" (evalo (Inputs.among 6 [ true; false ]) (cnf 6 6))
