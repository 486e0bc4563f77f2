(* Answers in the order in which they come. The .expected file is recorded from real OCanren. *)
open OCanren
open OCanren.Std

let first n label goal =
  Printf.printf "%s\n" label;
  Stdlib.List.iter (Printf.printf "  %s\n") (Answers.take ~n goal)

let first2 n label goal = first n label (fun q -> fresh (a b) (q === pair a b) (goal a b))
let first3 n label goal = first2 n label (fun a bc -> fresh (b c) (bc === pair b c) (goal a b c))

let rec always n q = conde [ q === !!n; defer (always n q) ]
let rec from n q = q === !!n ||| fresh () (from (n + 1) q)
let rec never () = defer (never ())

let ints label goal =
  Stream.take ~n:24 (run q goal (fun answer -> string_of_int (answer#reify prj_exn)))
  |> String.concat " "
  |> Printf.printf "%s: %s\n" label

(* queries *)
open OCanren.Std

let () = ints "conde" (fun q -> conde [ always 1 q; always 2 q; always 3 q; always 4 q ])
let () = ints "|||" (fun q -> always 1 q ||| always 2 q ||| always 3 q ||| always 4 q)
let () = ints "finite" (fun q -> q === !!1 ||| (q === !!2) ||| conde [ q === !!3; q === !!4 ])
let () = ints "one branch" (fun q -> conde [ conde [ from 0 q ]; from 100 q ])
let () = ints "starving" (fun q -> conde [ never (); from 0 q; failure; from 100 q ])
let () = ints "fresh" (fun q -> fresh (x y) (x === y) (from 0 x) (q === y) ||| from 100 q)
let () = ints "left &&&" (fun q -> fresh x (from 0 x &&& from 0 q &&& (from 0 x ||| success)))
let () = ints "right &&&" (fun q -> fresh x (from 0 x &&& (from 0 q &&& (from 0 x ||| success))))
let () = ints "?&" (fun q -> fresh x (from 0 x) (from 0 q) (from 0 x ||| success))
let () = ints "only_head" (fun q -> only_head (from 7 q) ||| from 0 q)
let () = ints "condo2" (fun q -> condo2 failure (from 0 q) ||| condo2 (from 100 q) (always 9 q))
let () = first3 4 "appendo" List.appendo
let () = first2 4 "reverso" List.reverso
let () = first2 3 "lengtho" List.lengtho
let () = first2 3 "membero" List.membero
let () = first3 3 "assoco" List.assoco
let () = first2 6 "mapo" (List.mapo Bool.noto)
let () = first2 6 "filtero" (List.filtero (eqo !!1))
let () = first2 6 "lookupo" (List.lookupo (neqo !!1))
let () = first2 6 "anyo" List.anyo
let () = first2 6 "allo" List.allo
let () = first3 4 "ando" Bool.ando
let () = first3 4 "oro" Bool.oro
let () = first3 3 "addo" Nat.addo
let () = first3 6 "mulo" Nat.mulo
let () = first3 6 "leo" Nat.leo
let () = first3 6 "lto" Nat.lto
let () = first3 6 "maxo" Nat.maxo
let () = first3 6 "mino" Nat.mino
let () = first2 9 "either differs" (fun a b -> pair a b =/= pair !!1 !!2)
let () = first2 9 "subsumed" (fun a b -> pair a b =/= pair !!1 !!2 &&& (a =/= !!1))
let () = first2 9 "variables differ" (fun a b -> a =/= b)
let () = first 9 "hidden variable" (fun q -> fresh x (q =/= x) (pair q x =/= pair !!1 !!2))
let () = first 9 "bound under =/=" (fun q -> fresh x (q =/= some x) (x === !!1))
let () = first 9 "wildcard" (fun q -> wc (fun any -> q =/= some any) &&& (q === some !!1))
let () = first 9 "wildcard spared" (fun q -> wc (fun any -> q =/= some any) &&& (q === none ()))

let () =
  let not_two = function
    | Value 2 -> false
    | _ -> true
  in
  ints "structural" (fun q -> structural q reify not_two &&& from 0 q)

let () =
  try ints "only_head of nothing" (fun _ -> only_head failure) with
  | Invalid_argument _ -> print_endline "only_head of nothing raises"
