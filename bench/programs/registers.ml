(* An interpreter for counter machines, whose program is data. *)
open OCanren
open OCanren.Std

type 'n instruction =
  | Halt
  | Increment of 'n * 'n (* a register, and where to go on *)
  | Decrement of 'n * 'n * 'n (* the same, and where to go if it is zero *)

let increment r next = !!(Increment (r, next))
let decrement r next if_zero = !!(Decrement (r, next, if_zero))

let rec ntho n xs x =
  fresh (h t)
    (xs === h % t)
    (conde [ n === Nat.zero &&& (x === h); fresh m (n === Nat.succ m) (ntho m t x) ])

let rec updateo n xs x res =
  fresh (h t)
    (xs === h % t)
    (conde
       [ n === Nat.zero &&& (res === x % t)
       ; fresh (m rest) (n === Nat.succ m) (res === h % rest) (updateo m t x rest)
       ])

let rec runo code counter registers res =
  fresh instruction
    (ntho counter code instruction)
    (conde
       [ instruction === !!Halt &&& (res === registers)
       ; fresh (r next value after)
           (instruction === increment r next)
           (ntho r registers value)
           (updateo r registers (Nat.succ value) after)
           (runo code next after res)
       ; fresh (r next if_zero value)
           (instruction === decrement r next if_zero)
           (ntho r registers value)
           (conde
              [ value === Nat.zero &&& runo code if_zero registers res
              ; fresh (less after)
                  (value === Nat.succ less)
                  (updateo r registers less after)
                  (runo code next after res)
              ])
       ])

(* queries *)
let inc r next = increment (Std.nat r) (Std.nat next)
let dec r next if_zero = decrement (Std.nat r) (Std.nat next) (Std.nat if_zero)

(* Adds the product of registers 0 and 1 to register 2. *)
let multiply = Inputs.terms [ dec 0 1 6; dec 1 2 4; inc 2 3; inc 3 1; dec 3 5 0; inc 1 4; !!Halt ]

let () =
  let registers = Std.nat_list [ 14; 14; 0; 0 ] in
  Measure.all ~group:`Forward "multiply" (runo multiply Std.Nat.zero registers)
