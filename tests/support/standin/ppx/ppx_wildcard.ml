(* Each [__] in [a === b] becomes a variable of [call_fresh], and in [a =/= b] one of [wc]. The
   first in the text is bound outermost. As in OCanren, the expansion is not hygienic. *)
open Ppxlib
open Ast_builder.Default

(* Names the holes of an expression, and lists the names, last first. *)
let holes =
  object
    inherit [string list] Ast_traverse.fold_map as super

    method! expression e names =
      match e with
      | [%expr __] ->
        let name = Printf.sprintf "__hole%d" (List.length names) in
        evar ~loc:e.pexp_loc name, name :: names
      | _ -> super#expression e names
  end

let expand ~loc binder goal =
  let goal, names = holes#expression goal [] in
  let bind goal name = [%expr [%e binder] (fun [%p pvar ~loc name] -> [%e goal])] in
  List.fold_left bind goal names

let expander =
  object
    inherit Ast_traverse.map as super

    method! expression e =
      let loc = e.pexp_loc in
      match e with
      | [%expr [%e? _] === [%e? _]] -> expand ~loc [%expr call_fresh] e
      | [%expr [%e? _] =/= [%e? _]] -> expand ~loc [%expr wc] e
      | _ -> super#expression e
  end

let () = Driver.register_transformation ~impl:expander#structure "wildcard"
