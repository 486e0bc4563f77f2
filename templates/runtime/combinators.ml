let unify a b = Goal.make (fun s -> Search.answer (Constraints.unify s a b))
let diseq a b = Goal.make (fun s -> Search.answer (Constraints.diseq s a b))
let success = Goal.make (fun s -> Search.Done s)
let failure = Goal.make (fun _ -> Search.Dead)
let body_of goal s = Goal.call s goal
let conj g h = Goal.make (fun s -> Search.chain (Goal.call s g) [ body_of h ])

let disj g h =
  Goal.make (fun s ->
    let s = State.branch s in
    Search.choice 1 (fun branch -> Goal.call s (if branch = 0 then g else h)))

(* With no goals these two raise when they run, which OCanren's own do best. *)
let conde goals =
  if goals == [] then Host.conde goals
  else
    Goal.make (fun s ->
      let s = State.branch s and branches = Stdlib.Array.of_list goals in
      Search.choice (Stdlib.Array.length branches - 1)
        (fun i -> Goal.call s (Stdlib.Array.get branches i)))

let all = function
  | [] -> Host.all []
  | first :: later ->
    Goal.make (fun s -> Search.chain (Goal.call s first) (Stdlib.List.map body_of later))

let delay make = Goal.make (fun s -> Search.Later (fun () -> Goal.call s (make ())))
let call_fresh f = Goal.make (fun s -> Goal.call s (f (State.variable s (State.reserve s 1))))
let two f = call_fresh (fun x -> call_fresh (f x))
let three f = call_fresh (fun x -> two (f x))
let four f = call_fresh (fun x -> three (f x))
let five f = call_fresh (fun x -> four (f x))
let wc f = Goal.make (fun s -> Goal.call s (f (State.wildcard s)))

(* OCanren takes a [Failure] in the search for no answer, and raises if there is none. *)
let only_head goal =
  Goal.make (fun s ->
    let stream = Goal.call s goal in
    match Search.first stream with
    | Search.Done s | Search.More (s, _) -> Search.Done s
    | _ -> Goal.call s (Host.only_head (fun _ -> Host.Nil))
    | exception Failure _ -> Search.Dead)

let condo2 goal otherwise =
  Goal.make (fun s ->
    let s = State.branch s in
    match Search.first (Goal.call s goal) with
    | Search.Dead -> Goal.call s otherwise
    | answers -> answers)

let structural ~pure t reifier accepts =
  Goal.make (fun s -> Search.answer (Constraints.post s ~pure t reifier accepts))

(* Where disequalities show in a term, OCanren itself multiplies them out. *)
let reified s t (reifier : Host.reifier) =
  let term, unbound = Resolve.observed s t in
  if Unequal.concerns s unbound then begin
    let shown = ref [] in
    let keep terms _ =
      shown := terms;
      Host.Nil
    in
    ignore (Host.debug_var t reifier keep (Handover.lend s));
    !shown
  end
  else [ reifier s.State.store.State.env term ]

(* Stands for [Value t], with the tag of that constructor. *)
let value_head = Raw.head_of 1 1

let debug_var ~blind_var ~blind_value t reifier handle =
  Goal.make (fun s ->
    let value = State.walk s t in
    let terms =
      if reifier != Host.reify then reified s t reifier
      else if Raw.is_int value then [ Raw.node1 value_head value ]
      else if not (Host.is_variable value) then
        if blind_value then [ Raw.node1 value_head value ] else reified s t reifier
      else if blind_var then begin
        Mark.see (Host.variable_of value);
        [ Raw.of_value ((Host.variable_of value).Host.index, []) ]
      end
      else reified s t reifier
    in
    Goal.call s (handle terms))

let empty = Raw.int 0
let cons head tail = Raw.of_value (head, tail)
let yes, no = Raw.of_value true, Raw.of_value false

let rec mapo each xs ys =
  let step x xt =
    let rest y yt = conj (conj (each x y) (mapo each xt yt)) (unify ys (cons y yt)) in
    conj (unify xs (cons x xt)) (two rest)
  in
  conde [ conj (unify xs empty) (unify ys empty); two step ]

let rec foldro f last xs result =
  let step h t later =
    conj (conj (unify xs (cons h t)) (f h later result)) (foldro f last t later)
  in
  conde [ conj (unify xs empty) (unify last result); three step ]

let filtero test xs kept =
  let step x later whole =
    conde [ conj (test x yes) (unify (cons x later) whole); conj (test x no) (unify later whole) ]
  in
  foldro step empty xs kept

let rec lookupo test xs found =
  let choice h t =
    conde
      [ conj (test h yes) (unify found (Raw.of_value (Some h)))
      ; conj (test h no) (lookupo test t found)
      ]
  in
  conde
    [ conj (unify xs empty) (unify found empty)
    ; two (fun h t -> conj (unify (cons h t) xs) (choice h t))
    ]

let unify = Host.untyped unify
let diseq = Host.untyped diseq
let conj = Host.untyped conj
let disj = Host.untyped disj
let conde = Host.untyped conde
let all = Host.untyped all
let success = Host.untyped success
let failure = Host.untyped failure
let delay = Host.untyped delay
let one = Host.untyped call_fresh
let call_fresh = Host.untyped call_fresh
let two = Host.untyped two
let three = Host.untyped three
let four = Host.untyped four
let five = Host.untyped five
let wc = Host.untyped wc
let only_head = Host.untyped only_head
let condo2 = Host.untyped condo2
let structural_pure =
  Host.untyped (fun t reifier accepts -> structural ~pure:true t reifier accepts)
let structural =
  Host.untyped (fun t reifier accepts -> structural ~pure:false t reifier accepts)
let debug_var_blind_var =
  Host.untyped (fun t reify f -> debug_var ~blind_var:true ~blind_value:false t reify f)
let debug_var_blind_value =
  Host.untyped (fun t reify f -> debug_var ~blind_var:false ~blind_value:true t reify f)
let debug_var_blind =
  Host.untyped (fun t reify f -> debug_var ~blind_var:true ~blind_value:true t reify f)
let debug_var =
  Host.untyped (fun t reify f -> debug_var ~blind_var:false ~blind_value:false t reify f)
let mapo = Host.untyped mapo
let foldro = Host.untyped foldro
let filtero = Host.untyped filtero
let lookupo = Host.untyped lookupo
