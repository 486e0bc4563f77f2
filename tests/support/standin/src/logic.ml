type 'a ilogic = Term.t

type 'a logic =
  | Var of int * 'a logic list
  | Value of 'a

exception Not_a_value

let inj = Obj.repr
let ( !! ) = inj
let to_logic x = Value x

let from_logic = function
  | Value x -> x
  | Var _ -> raise Not_a_value

module Reifier = struct
  type ('a, 'b) t = Env.t -> 'a -> 'b
end

let rec reify env t =
  match Term.as_var t with
  | Some v -> Var (v.index, List.map (reify env) v.unequal)
  | None -> Value (Obj.obj t)

let prj_exn env t = from_logic (reify env t)

class type ['a] reified = object
  method is_open : bool
  method reify : 'b. ('a ilogic, 'b) Reifier.t -> 'b
end

let make_rr env t : 'a reified =
  object
    method is_open = Term.vars t <> []
    method reify : 'b. ('a ilogic, 'b) Reifier.t -> 'b = fun reifier -> reifier env t
  end
