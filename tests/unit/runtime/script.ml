(* Random searches over a few variables, run by OCanren and by the runtime. *)
open Support

type term = Any | Var of int | Int of int | Wrap of term | Pair of term * term

type t =
  | Stop
  | Fresh of t
  | Same of term * term * t
  | Apart of term * term * t
  | Either of t * t

let rec term vars depth =
  match Random.int (if depth = 0 then 6 else 10) with
  | 0 -> if Random.int 4 = 0 then Any else Int (Random.int 2)
  | 6 -> Wrap (term vars (depth - 1))
  | 7 | 8 | 9 -> Pair (term vars (depth - 1), term vars (depth - 1))
  | _ -> Var (Random.int vars)

let rec random ~unequal vars length =
  let rest vars = random ~unequal vars (length - 1) in
  let side () = term vars (Random.int 3) in
  match Random.int 10 with
  | _ when length = 0 -> Stop
  | n when n < 3 || vars < 2 -> Fresh (rest (vars + 1))
  | 3 -> Either (rest vars, rest vars)
  | (4 | 5) when unequal -> Apart (side (), side (), rest vars)
  | _ -> Same ((if Random.int 4 = 0 then side () else term vars 0), side (), rest vars)

let rec built vars = function
  | Any -> Host.term_of { (Host.variable_of (List.hd vars)) with
      index = Host.wildcard_index; value = None; scope = Host.no_scope }
  | Var i -> List.nth vars i
  | Int n -> int n
  | Wrap a -> wrap (built vars a)
  | Pair (a, b) -> pair (built vars a) (built vars b)

(* A variable is named by its position. *)
let rec shown walk vars t =
  let rec position x i = function
    | y :: older -> if index y = index x then Var i else position x (i + 1) older
    | [] -> Any
  in
  let t = walk t and part i t = shown walk vars (Raw.field t i) in
  if Raw.is_int t then Int (number t)
  else if Host.is_variable t then position t 0 vars
  else if Raw.size t = 1 then Wrap (part 0 t)
  else Pair (part 0 t, part 1 t)

(* Oldest first, and in the form in which they are kept, since that is the one that prints. *)
let disequalities (s : State.t) vars =
  let binding (x, t) =
    if index x = Host.wildcard_index then None else Some (shown Fun.id vars x, shown Fun.id vars t)
  in
  List.concat_map (fun (_, waiting) -> items waiting) (items s.store.disequalities)
  |> List.sort (fun (a, _) (b, _) -> compare (number a) (number b))
  |> List.map (fun (_, it) -> List.filter_map binding (items it))

(* The answers are read after the whole search, so that no branch may disturb an earlier one. *)
let read found =
  let answer (s, vars) = List.map (shown (State.walk s) vars) vars, disequalities s vars in
  List.sort compare (List.map answer found)

let by_ocanren script =
  let found = ref [] in
  let rec goal vars = function
    | Stop -> fun state -> found := (Handover.enter state, vars) :: !found; Host.Nil
    | Fresh rest -> Host.call_fresh (fun x -> goal (x :: vars) rest)
    | Same (a, b, rest) -> Host.conj (Host.unify (built vars a) (built vars b)) (goal vars rest)
    | Apart (a, b, rest) -> Host.conj (Host.diseq (built vars a) (built vars b)) (goal vars rest)
    | Either (left, right) -> Host.conde [ goal vars left; goal vars right ]
  in
  let rec exhaust = function
    | Host.Thunk rest -> exhaust (rest ())
    | _ -> read !found
  in
  exhaust (goal [] script (query ()))

let by_runtime script =
  let rec run vars script s =
    match script with
    | _ when State.is_failed s -> []
    | Stop -> [ s, vars ]
    | Fresh rest -> run (fresh s :: vars) rest s
    | Same (a, b, rest) -> run vars rest (same (built vars a) (built vars b) s)
    | Apart (a, b, rest) -> run vars rest (apart (built vars a) (built vars b) s)
    | Either (left, right) -> List.concat_map (fun it -> run vars it (State.branch s)) [ left; right ]
  in
  read (run [] script (start ()))

let agree ~unequal () =
  let answered = ref 0 in
  repeat 20_000 (fun () ->
    let script = random ~unequal 0 12 in
    match by_ocanren script with
    | exception Assert_failure _ -> () (* on a disequality that is left with two wildcards *)
    | expected ->
      if expected <> [] then incr answered;
      assert (by_runtime script = expected));
  assert (!answered > 2_000 && !answered < 18_000)
