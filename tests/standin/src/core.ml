module State = struct
  (* Native code reads this record, so its fields are in the order of OCanren's. *)
  type t =
    { env : Env.t
    ; subst : Subst.t
    ; store : Diseq.store
    ; checks : (Subst.t -> bool) list  (** from [structural] *)
    ; scope : int  (** the variables that were made in it belong to this branch alone *)
    }

  let scopes = ref 0

  let new_scope () =
    incr scopes;
    !scopes

  let branching st = { st with scope = new_scope () }

  let answers st t = Diseq.answers st.subst st.store (Obj.repr t)
end

open State

type 'a goal' = State.t -> 'a
type goal = State.t Stream.t goal'

let success = Stream.single
let failure _ = Stream.nil

(* Goes on with new bindings and disequalities, unless a constraint rules them out. *)
let proceed st subst = function
  | Some store when List.for_all (fun holds -> holds subst) st.checks ->
    success { st with subst; store }
  | _ -> Stream.nil

let unify a b st =
  match Subst.unify ~scope:st.scope st.subst [ Obj.repr a, Obj.repr b ] with
  | Some (subst, added) -> proceed st subst (Diseq.recheck subst added st.store)
  | None -> Stream.nil

let diseq a b st = proceed st st.subst (Diseq.add st.subst [ Obj.repr a, Obj.repr b ] st.store)
let conj g h st = Stream.bind (g st) h

let ( ?& ) goals st =
  match goals with
  | first :: rest -> List.fold_left Stream.bind (first st) rest
  | [] -> invalid_arg "?&: no goals"

let conde goals st =
  let st = branching st in
  let rec branches first rest () =
    match rest with
    | [] -> first st
    | next :: rest -> Stream.mplus (first st) (Stream.from_fun (branches next rest))
  in
  match goals with
  | first :: rest -> Stream.from_fun (branches first rest)
  | [] -> failwith "conde: no goals"

let disj g h = conde [ g; h ]
let ( === ) = unify
let ( =/= ) = diseq
let ( &&& ) = conj
let ( ||| ) = disj
let ( ?| ) = conde
let delay make st = Stream.from_fun (fun () -> make () st)
let call_fresh f st = f (Obj.obj (Env.fresh st.env st.scope)) st
let wc f st = f (Obj.obj (Env.wildcard st.env)) st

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

let only_head goal st = Stream.single (Stream.hd (goal st))

let condo2 first otherwise st =
  let st = branching st in
  match Stream.msplit (first st) with
  | Some (answer, rest) -> Stream.cons answer rest
  | None -> otherwise st

let debug_var t reifier continue st =
  continue (List.map (fun answer -> reifier st.env (Obj.obj answer)) (answers st t)) st

let structural t reifier accepts st =
  let holds subst = accepts (reifier st.env (Obj.obj (Subst.apply subst (Obj.repr t)))) in
  if holds st.subst then success { st with checks = holds :: st.checks } else Stream.nil

type ('goal, 'handler, 'result) arity =
  { start : State.t -> 'goal -> Term.t list * goal
  ; finish : Env.t -> 'handler -> Term.t list -> 'result
  }

let zero () = { start = (fun _ goal -> [], goal); finish = (fun _ result _ -> result) }

let succ fewer () =
  let fewer = fewer () in
  let start st f =
    let x = Env.fresh st.env st.scope in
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
  let { start; finish } = arity () and env = Env.empty () in
  let st = { env; subst = Subst.empty; store = Diseq.empty; checks = []; scope = new_scope () } in
  let vars, goal = start st query in
  Stream.bind (goal st) (fun st -> Stream.of_list (answers st vars))
  |> Stream.map (fun terms -> finish env handler (Obj.obj terms))
