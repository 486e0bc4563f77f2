(* Each relation has OCanren's variables, goals and sides, in OCanren's order. *)
open Logic
open Core
open Std_data

type ('a, 'rest) t =
  | Nil
  | Cons of 'a * 'rest

type 'a ground = 'a list
type 'a logic = ('a, 'a logic) t Logic.logic
type 'a injected = ('a, 'a injected) t ilogic
type 'a groundi = 'a injected

let nil () : _ groundi = inj Nil
let cons x xs : _ groundi = inj (Cons (x, xs))
let ( % ) = cons
let ( !< ) x = x % nil ()
let ( %< ) x y = x % !<y

let rec reify element env xs =
  let parts = function
    | Nil -> Nil
    | Cons (x, rest) -> Cons (element env x, reify element env rest)
  in
  reify_with parts env xs

let rec prj_exn element env xs =
  match Logic.prj_exn env xs with
  | Nil -> []
  | Cons (x, rest) -> element env x :: prj_exn element env rest

let nullo xs = xs === nil ()
let caro xs x = Fresh.one (fun rest -> xs === x % rest)
let cdro xs rest = Fresh.one (fun x -> xs === x % rest)
let hdo, tlo = caro, cdro

let uncons xs goal = Fresh.two (fun x rest -> xs === x % rest &&& goal x rest)
let branch test x ~yes ~no = test x (inj true) &&& yes ||| (test x (inj false) &&& no)

let rec foldro f init xs result =
  nullo xs &&& (init === result)
  ||| Fresh.three (fun x rest inner ->
        ?&[ xs === x % rest; f x inner result; foldro f init rest inner ])

let rec mapo f xs ys =
  nullo xs &&& nullo ys
  ||| uncons xs (fun x rest ->
        Fresh.two (fun y mapped -> ?&[ f x y; mapo f rest mapped; ys === y % mapped ]))

let filtero test xs kept =
  let step x inner outer = branch test x ~yes:(x % inner === outer) ~no:(inner === outer) in
  foldro step (nil ()) xs kept

let rec lookupo test xs found =
  nullo xs &&& (found === Option.none ())
  ||| Fresh.two (fun x rest ->
        x % rest === xs
        &&& branch test x ~yes:(found === Option.some x) ~no:(lookupo test rest found))

let rec assoco key table value =
  Fresh.three (fun k v rest ->
    table === Pair.pair k v % rest
    &&& conde [ k === key &&& (v === value); k =/= key &&& assoco key rest value ])

let anyo = foldro Std_bool.oro (inj false)
let allo = foldro Std_bool.ando (inj true)

let rec lengtho xs n =
  nullo xs &&& (n === Std_nat.zero)
  ||| Fresh.three (fun x rest m -> ?&[ xs === x % rest; n === Std_nat.succ m; lengtho rest m ])

let rec appendo xs ys whole =
  nullo xs &&& (ys === whole)
  ||| Fresh.three (fun x rest tail ->
        ?&[ xs === x % rest; x % tail === whole; appendo rest ys tail ])

let rec reverso xs ys =
  nullo xs &&& nullo ys
  ||| Fresh.three (fun x rest front ->
        ?&[ xs === x % rest; appendo front !<x ys; reverso rest front ])

let rec membero xs y = uncons xs (fun x rest -> conde [ x === y; x =/= y &&& membero rest y ])
