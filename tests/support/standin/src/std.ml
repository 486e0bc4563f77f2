open Core
module Pair = Std_data.Pair
module Triple = Std_data.Triple
module Option = Std_data.Option
module Bool = Std_bool
module Nat = Std_nat
module List = Std_list

let nil, ( % ), ( %< ), ( !< ) = List.(nil, ( % ), ( %< ), ( !< ))
let pair, triple, some, none = Pair.pair, Triple.triple, Option.some, Option.none
let nat n = Nat.nat (Nat.of_int n)
let list f xs = Stdlib.List.fold_right (fun x rest -> f x % rest) xs (nil ())
let nat_list = list nat
let eqo a b same = a === b &&& (same === Bool.truo) ||| (a =/= b &&& (same === Bool.falso))
let neqo a b differ = a =/= b &&& (differ === Bool.truo) ||| (a === b &&& (differ === Bool.falso))
let structural, debug_var, only_head = structural, debug_var, only_head
