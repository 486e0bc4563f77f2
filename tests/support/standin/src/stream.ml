(* Every suspension here is observable: one more or one less changes the order of answers.
   Native code reads these types, so constructors and fields are in the order of OCanren's. *)
type 'a t =
  | Nil
  | Cons of 'a * 'a t
  | Thunk of (unit -> 'a t)
  | Waiting of 'a waiter list  (** readers of tables that have run out of answers *)

and 'a waiter =
  { is_ready : unit -> bool
  ; resume : unit -> 'a t
  }

let nil = Nil
let cons x rest = Cons (x, rest)
let single x = cons x nil
let from_fun resume = Thunk resume
let suspend ~is_ready resume = Waiting [ { is_ready; resume } ]
let of_list xs = List.fold_right cons xs nil

let step = function
  | Thunk resume -> resume ()
  | ready -> ready

let afterwards f waiters =
  Waiting (List.map (fun w -> { w with resume = (fun () -> f (w.resume ())) }) waiters)

let rec mplus left right =
  match left with
  | Nil -> step right
  | Cons (x, rest) -> Cons (x, swapped rest right)
  | Thunk _ -> swapped left right
  | Waiting waiters ->
    let right = step right in
    (match wake waiters, right with
     | Waiting idle, Waiting more -> Waiting (idle @ more)
     (* [left] as it was, even if one of its waiters has just been resumed. *)
     | Waiting _, _ -> mplus right (Thunk (fun () -> left))
     | woken, _ -> mplus woken right)

and swapped left right = Thunk (fun () -> mplus (step right) left)

(* Resumes the first waiter that is ready. A lone one is only made a thunk. *)
and wake waiters =
  let rec search passed rest =
    match passed, rest with
    | _, [] -> Waiting waiters
    | _, w :: rest when not (w.is_ready ()) -> search (w :: passed) rest
    | [], [ w ] -> Thunk w.resume
    | _, w :: rest -> mplus (w.resume ()) (Waiting (List.rev_append passed rest))
  in
  search [] waiters

let rec bind stream f =
  match stream with
  | Nil -> Nil
  | Cons (x, rest) -> mplus (f x) (bind_later rest f)
  | Thunk _ -> bind_later stream f
  | Waiting waiters ->
    (match wake waiters with
     | Waiting idle -> afterwards (fun resumed -> bind resumed f) idle
     | woken -> bind woken f)

and bind_later stream f = Thunk (fun () -> bind (step stream) f)

let rec map f = function
  | Nil -> Nil
  | Cons (x, rest) -> Cons (f x, map f rest)
  | Thunk resume -> Thunk (fun () -> map f (resume ()))
  | Waiting waiters -> afterwards (map f) waiters

let rec msplit = function
  | Nil -> None
  | Cons (x, rest) -> Some (x, rest)
  | Thunk resume -> msplit (resume ())
  | Waiting waiters ->
    (match wake waiters with
     | Waiting _ -> None
     | woken -> msplit woken)

let is_empty stream = Option.is_none (msplit stream)

let hd stream =
  match msplit stream with
  | Some (x, _) -> x
  | None -> invalid_arg "OCanren fatal (Stream.hd): empty stream"

let tl stream = Option.fold (msplit stream) ~none:Nil ~some:snd

let rec fold f so_far stream =
  match msplit stream with
  | Some (x, rest) -> fold f (f so_far x) rest
  | None -> so_far

let iter f = fold (fun () -> f) ()

let retrieve ?(n = -1) stream =
  let rec loop n taken stream =
    if n = 0 then List.rev taken, stream
    else
      match msplit stream with
      | Some (x, rest) -> loop (n - 1) (x :: taken) rest
      | None -> List.rev taken, Nil
  in
  loop n [] stream

let take ?n stream = fst (retrieve ?n stream)
