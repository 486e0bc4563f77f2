(* Pairs, triples and options: terms with no relations of their own. *)
open Logic

(* Reifies one level of a term, then its parts with [parts]. *)
let reify_with parts env t =
  let rec through = function
    | Value v -> Value (parts v)
    | Var (index, unequal) -> Var (index, List.map through unequal)
  in
  through (reify env t)

module Pair = struct
  type ('a, 'b) ground = 'a * 'b
  type ('a, 'b) logic = ('a * 'b) Logic.logic
  type ('a, 'b) groundi = ('a * 'b) ilogic
  type ('a, 'b) injected = ('a, 'b) groundi

  let pair (a : _ ilogic) (b : _ ilogic) : _ groundi = inj (a, b)
  let reify ra rb env = reify_with (fun (a, b) -> ra env a, rb env b) env

  let prj_exn ra rb env t =
    let a, b = prj_exn env t in
    ra env a, rb env b
end

module Triple = struct
  type ('a, 'b, 'c) groundi = ('a * 'b * 'c) ilogic
  type ('a, 'b, 'c) injected = ('a, 'b, 'c) groundi

  let triple (a : _ ilogic) (b : _ ilogic) (c : _ ilogic) : _ groundi = inj (a, b, c)
  let make = triple
end

module Option = struct
  type 'a ground = 'a option
  type 'a logic = 'a option Logic.logic
  type 'a injected = 'a option ilogic
  type 'a groundi = 'a injected

  let some x : _ injected = inj (Some x)
  let none () : _ injected = inj None
  let option (x : _ ilogic option) : _ injected = inj x
  let reify r env = reify_with (Option.map (r env)) env
  let prj_exn r env t = Option.map (r env) (prj_exn env t)
end
