(* An interpreter with a known program: a stack machine that runs a loop to compute 3n + 1. *)
open OCanren
open OCanren.Std

type ('nat, 'code) instruction =
  | Dup
  | Swap
  | Drop
  | Inc
  | Dec
  | Push of 'nat
  | While of 'code

let push n = !!(Push n)
let while_ body = !!(While body)

let rec runo code stack res =
  conde
    [ code === nil () &&& (res === stack)
    ; fresh (instruction rest next)
        (code === instruction % rest)
        (stepo instruction stack next)
        (runo rest next res)
    ]

and stepo instruction stack res =
  conde
    [ fresh n (instruction === push n) (res === n % stack)
    ; fresh (a s) (instruction === !!Dup) (stack === a % s) (res === a % (a % s))
    ; fresh (a b s) (instruction === !!Swap) (stack === a % (b % s)) (res === b % (a % s))
    ; fresh a (instruction === !!Drop) (stack === a % res)
    ; fresh (a s) (instruction === !!Inc) (stack === a % s) (res === Nat.succ a % s)
    ; fresh (a s) (instruction === !!Dec) (stack === Nat.succ a % s) (res === a % s)
    ; fresh (body top s)
        (instruction === while_ body)
        (stack === top % s)
        (conde
           [ top === Nat.zero &&& (res === stack)
           ; fresh (n next) (top === Nat.succ n) (runo body stack next) (stepo instruction next res)
           ])
    ]

let triple_plus_oneo n res =
  let body = !!Dec % (!!Swap % (!!Inc % (!!Inc % (!!Inc %< !!Swap)))) in
  runo (push Nat.one % (!!Swap % (while_ body %< !!Drop))) !<n !<res

(* queries *)
let () = Measure.all ~group:`Known "forward" (triple_plus_oneo (Std.nat 100))

let () =
  let res = Std.nat 181 in
  Measure.first "backward" 1 (fun n -> triple_plus_oneo n res)

let () =
  let before = Std.nat_list [ 1; 2 ] and after = Std.nat_list [ 3; 1 ] in
  Measure.first "programs" 5 (fun code -> runo code before after)
