(* [fresh (x y) g h] becomes [Fresh.two (fun x y -> delay (fun () -> ?& [g; h]))], and [defer g]
   becomes [delay (fun () -> g)]. As in OCanren, the expansion is not hygienic: it uses whatever
   [Fresh], [delay] and [?&] mean at that place. *)
open Ppxlib
open Ast_builder.Default

let name_of e =
  match e.pexp_desc with
  | Pexp_ident { txt = Lident name; _ } -> Some name
  | _ -> None

let binders e =
  let name e =
    match name_of e with
    | Some name -> name
    | None -> Location.raise_errorf ~loc:e.pexp_loc "fresh: expected a variable"
  in
  match e.pexp_desc with
  | Pexp_construct ({ txt = Lident "()"; _ }, None) -> []
  | Pexp_apply (first, rest) -> List.map name (first :: List.map snd rest)
  | _ -> [ name e ]

let delayed ~loc goal = [%expr delay (fun () -> [%e goal])]
let numerals = [| "one"; "two"; "three"; "four"; "five" |]

let rec bind ~loc names goal =
  if names = [] then delayed ~loc goal
  else
    let count = min (List.length names) (Array.length numerals) in
    let now = List.filteri (fun i _ -> i < count) names in
    let later = List.filteri (fun i _ -> i >= count) names in
    let body = eabstract ~loc (List.map (pvar ~loc) now) (bind ~loc later goal) in
    eapply ~loc (evar ~loc ("Fresh." ^ numerals.(count - 1))) [ body ]

let conjunction ~loc = function
  | [ goal ] -> goal
  | goals -> [%expr ?&[%e elist ~loc goals]]

let is_unification name = String.length name >= 3 && String.sub name 0 3 = "==="

let expander =
  object (self)
    inherit Ast_traverse.map as super

    method! expression e =
      let loc = e.pexp_loc in
      match e.pexp_desc with
      | Pexp_apply (head, args) ->
        (match name_of head, args with
         | Some "fresh", (Nolabel, names) :: (_ :: _ as goals) ->
           let goals = List.map (fun (_, goal) -> self#expression goal) goals in
           bind ~loc (binders names) (conjunction ~loc goals)
         | Some "defer", [ (_, goal) ] -> delayed ~loc (self#expression goal)
         (* OCanren's rewriter looks neither into a unification nor into the forms below. *)
         | Some name, _ when is_unification name -> e
         | _ -> super#expression e)
      | Pexp_letop _ | Pexp_extension _ | Pexp_pack _ | Pexp_object _ -> e
      | _ -> super#expression e
  end

let () = Driver.register_transformation ~impl:expander#structure "fresh"
