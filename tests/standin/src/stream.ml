(* Every suspension here is observable: one more or one less changes the order of answers. *)
type 'a t =
  | Empty
  | Answer of 'a * 'a t
  | Suspended of (unit -> 'a t)

let nil = Empty
let cons x rest = Answer (x, rest)
let single x = cons x nil
let from_fun resume = Suspended resume
let of_list xs = List.fold_right cons xs nil

let step = function
  | Suspended resume -> resume ()
  | ready -> ready

let rec mplus left right =
  match left with
  | Empty -> step right
  | Answer (x, rest) -> Answer (x, swapped rest right)
  | Suspended _ -> swapped left right

and swapped left right = Suspended (fun () -> mplus (step right) left)

let rec bind stream f =
  match stream with
  | Empty -> Empty
  | Answer (x, rest) -> mplus (f x) (bind_later rest f)
  | Suspended _ -> bind_later stream f

and bind_later stream f = Suspended (fun () -> bind (step stream) f)

let rec map f = function
  | Empty -> Empty
  | Answer (x, rest) -> Answer (f x, map f rest)
  | Suspended resume -> Suspended (fun () -> map f (resume ()))

let rec msplit = function
  | Empty -> None
  | Answer (x, rest) -> Some (x, rest)
  | Suspended resume -> msplit (resume ())

let is_empty stream = Option.is_none (msplit stream)

let hd stream =
  match msplit stream with
  | Some (x, _) -> x
  | None -> invalid_arg "Stream.hd: empty stream"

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
      | None -> List.rev taken, Empty
  in
  loop n [] stream

let take ?n stream = fst (retrieve ?n stream)
