(* Data for the queries, the same on every run and with every version of OCaml. *)
open OCanren

(* [n] scattered numbers below [bound]. *)
let numbers ?(seed = 1) n bound =
  let state = ref seed in
  let rec next n =
    if n = 0 then []
    else (
      state := !state * 48271 mod 2147483647;
      let number = !state / 7 mod bound in
      number :: next (n - 1))
  in
  next n

let terms items = Std.list Fun.id items
let ints n = Std.list inj (List.init n Fun.id)
let nats ?seed n bound = Std.nat_list (numbers ?seed n bound)

(* A list of [n] scattered elements of [choices]. *)
let among ?seed n choices =
  Std.list (fun i -> inj (List.nth choices i)) (numbers ?seed n (List.length choices))

(* [goal] on a list of [n] unknowns, which becomes the answer. *)
let unknowns n goal answer =
  let rec build n items =
    if n = 0 then answer === terms items &&& goal answer
    else call_fresh (fun item -> build (n - 1) (item :: items))
  in
  build n []

(* A full binary tree whose leaves are made from their positions. *)
let rec tree ?(position = 0) ~node ~leaf depth =
  if depth = 0 then leaf position
  else
    node
      (tree ~position:(2 * position) ~node ~leaf (depth - 1))
      (tree ~position:((2 * position) + 1) ~node ~leaf (depth - 1))
