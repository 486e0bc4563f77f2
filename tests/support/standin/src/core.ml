module State = State
module PrunesControl = Prunes_control
open State

type 'a goal' = State.t -> 'a
type goal = State.t Stream.t goal'

let success = Stream.single
let failure _ = Stream.nil

let proceed = Option.fold ~none:Stream.nil ~some:success
let unify a b st = proceed (State.unify a b st)
let diseq a b st = proceed (State.diseq a b st)
let conj g h st = Stream.bind (g st) h

let ( ?& ) goals st =
  match goals with
  | first :: rest -> List.fold_left Stream.bind (first st) rest
  | [] -> assert false

let conde goals st =
  let st = branching st in
  let rec branches first rest () =
    match rest with
    | [] -> first st
    | next :: rest -> Stream.mplus (first st) (Stream.from_fun (branches next rest))
  in
  match goals with
  | first :: rest -> Stream.from_fun (branches first rest)
  | [] -> failwith "Wrong argument of (?!)"

let disj g h = conde [ g; h ]
let ( === ) = unify
let ( =/= ) = diseq
let ( &&& ) = conj
let ( ||| ) = disj
let ( ?| ) = conde
let delay make st = Stream.from_fun (fun () -> make () st)
let call_fresh f st = f (Obj.magic (Env.fresh st.env st.scope)) st
let wc f st = f (Obj.magic (Env.wildcard st.env st.scope)) st

module Fresh = struct
  let zero goal = goal
  let succ fewer f = call_fresh (fun x -> fewer (f x))
  let one = call_fresh
  let two f = succ one f
  let three f = succ two f
  let four f = succ three f
  let five f = succ four f
  let q, qr, qrs, qrst, pqrst = one, two, three, four, five
end

let only_head goal st =
  let stream = goal st in
  match Stream.hd stream with
  | answer -> success answer
  | exception Failure _ -> Stream.nil

let condo2 first otherwise st =
  let st = branching st in
  match Stream.msplit (first st) with
  | Some (answer, rest) -> Stream.cons answer rest
  | None -> otherwise st

let debug_var t reifier continue st =
  continue (List.map (fun answer -> reifier st.env (Obj.obj answer)) (answers st t)) st

let structural t reifier accepts st = proceed (post (Obj.magic (t, (reifier, accepts))) st)

module Tabling = struct
  (* A table sees the arguments as one term, in which pairs nest to the right. *)
  type ('relation, 'args) arity =
    { spread : ('args -> goal) -> 'relation
    ; gather : 'relation -> 'args -> goal
    }

  let one () = { spread = Fun.id; gather = Fun.id }

  let succ fewer () =
    let fewer = fewer () in
    { spread = (fun f x -> fewer.spread (fun rest -> f (x, rest)))
    ; gather = (fun f (x, rest) -> fewer.gather (f x) rest)
    }

  let two () = succ one ()
  let three () = succ two ()

  let tabledrec arity body =
    let { spread; gather } = arity () and table = Table.create () in
    let rec call args st = Table.call table untabled args st
    and untabled args = gather (body (spread call)) args in
    spread call

  let tabled arity relation = tabledrec arity (fun _ -> relation)
end

let reify_in_empty reifier t = reifier (State.empty ()).env t

type ('goal, 'handler, 'result) arity =
  { start : State.t -> 'goal -> Term.t list * goal
  ; finish : Env.t -> 'handler -> Term.t list -> 'result
  }

let zero () = { start = (fun _ goal -> [], goal); finish = (fun _ result _ -> result) }

let succ fewer () =
  let fewer = fewer () in
  let start st f =
    let x = Obj.repr (Env.fresh st.env st.scope) in
    let others, goal = fewer.start st (f (Obj.obj x)) in
    x :: others, goal
  in
  let finish env handler terms =
    fewer.finish env (handler (Logic.make_rr env (Obj.obj (List.hd terms)))) (List.tl terms)
  in
  { start; finish }

let one () = succ zero ()
let two () = succ one ()
let three () = succ two ()
let four () = succ three ()
let q, qr, qrs, qrst = one, two, three, four

let run arity query handler =
  let { start; finish } = arity () and st = State.empty () in
  let vars, goal = start st query in
  Stream.bind (goal st) (fun st -> Stream.of_list (answers st vars))
  |> Stream.map (fun terms -> finish st.env handler (Obj.obj terms))
