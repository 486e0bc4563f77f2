(* The call-by-name code that noCanren generates by default, where every argument is a goal that
   yields a value: the sum of a list, and a test of its parity. *)
open OCanren
open OCanren.Std

module HO = struct
  let rec add a b res =
    fresh v
      (a v)
      (conde
         [ v === Nat.zero &&& b res
         ; fresh (p sum) (v === Nat.succ p) (res === Nat.succ sum) (add (fun q -> p === q) b sum)
         ])

  let rec fold f init xs res =
    fresh v
      (xs v)
      (conde
         [ v === nil () &&& init res
         ; fresh (h t) (v === h % t) (f (fun q -> h === q) (fold f init (fun q -> t === q)) res)
         ])

  let sum xs res = fold add (fun q -> q === Nat.zero) xs res

  let not_ a res =
    fresh v
      (a v)
      (conde [ v === !!true &&& (res === !!false); v === !!false &&& (res === !!true) ])

  let rec even n res =
    fresh v
      (n v)
      (conde
         [ v === Nat.zero &&& (res === !!true)
         ; fresh p (v === Nat.succ p) (not_ (even (fun q -> p === q)) res)
         ])

  let even_sum xs res = even (sum xs) res
end

module FO = struct
  let sum xs res = HO.sum (( === ) xs) res
  let even_sum xs res = HO.even_sum (( === ) xs) res
end

(* queries *)
let () = Measure.all ~group:`Known "parity" (FO.even_sum (Inputs.nats 150 8))

let () =
  let total = Std.nat 10 in
  Measure.all ~group:`Known "summands" (Inputs.unknowns 5 (fun xs -> FO.sum xs total))

let () = Measure.first "odd lists" 200 (fun xs -> FO.even_sum xs !!false)
