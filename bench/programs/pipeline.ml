(* Higher-order code: a map, a filter and a fold of Std in a row, with known relations. *)
open OCanren
open OCanren.Std

let rec eveno n res =
  conde
    [ n === Nat.zero &&& (res === !!true)
    ; n === Nat.one &&& (res === !!false)
    ; fresh m (n === Nat.succ (Nat.succ m)) (eveno m res)
    ]

let even_successorso xs res =
  fresh next (List.mapo (fun x y -> y === Nat.succ x) xs next) (List.filtero eveno next res)

let totalo xs total =
  fresh evens (even_successorso xs evens) (List.foldro Nat.addo Nat.zero evens total)

(* queries *)
let () = Measure.all ~group:`Known "select" (even_successorso (Inputs.nats 200 8))
let () = Measure.all ~group:`Known "total" (totalo (Inputs.nats 150 8))

let () =
  let res = Std.nat_list [ 2; 4 ] in
  Measure.first "sources" 30 (fun xs -> even_successorso xs res)
