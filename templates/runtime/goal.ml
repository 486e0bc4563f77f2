type body = State.t -> Search.t

let goal_mark = Version.number
let enter_closed body state = Outlet.of_stream ~closed:true (body (Handover.enter state))
let enter body state = Outlet.of_stream ~closed:false (body (Handover.enter state))
let make (body : body) = Raw.seal goal_mark body enter [@@inline]
let make_closed (body : body) = Raw.seal goal_mark body enter_closed [@@inline]
let make_with (body : body) start = Raw.seal goal_mark body (fun _ state -> start state)

let before action (goal : Host.goal) =
  let body s =
    action ();
    (Raw.payload goal : body) s
  in
  Raw.seal goal_mark body (fun _ state ->
    action ();
    goal state)

let importer store =
  let rec import = function
    | Host.Nil -> Search.Dead
    | Host.Cons (state, Host.Nil) -> Search.Done (Handover.back store state)
    | Host.Cons (state, (Host.Thunk _ as rest)) ->
      Search.More (Handover.back store state, import rest)
    | Host.Cons (state, rest) ->
      Search.More (Handover.back store state, Search.Later (fun () -> import rest))
    | Host.Thunk resume ->
      (match Outlet.behind resume with
       | Some ours -> ours
       | None -> Search.Foreign (resume, import))
    | Host.Waiting waiters ->
      let imported (it : Host.stream Host.waiter) =
        { it with Host.resume = (fun () -> import (it.Host.resume ())) }
      in
      Search.Waiting (Stdlib.List.map imported waiters)
  in
  import

let crossings = ref 0

let cross s goal =
  incr crossings;
  importer s.State.store (goal (Handover.lend s))

let call s goal = if Raw.is_sealed goal_mark goal then (Raw.payload goal : body) s else cross s goal
