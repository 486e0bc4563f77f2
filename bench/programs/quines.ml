(* An interpreter for a small Scheme: quote, list, lambda, variables and application. *)
open OCanren
open OCanren.Std

type ('name, 'items) expression =
  | Symbol of 'name
  | Sequence of 'items

type ('name, 'expression, 'env) value =
  | Data of 'expression
  | Closure of 'name * 'expression * 'env

let symbol name = !!(Symbol name)
let sequence items = !!(Sequence items)
let data e = !!(Data e)
let closure x body env = !!(Closure (x, body, env))

let rec lookupo x env value =
  fresh (y v rest)
    (env === pair y v % rest)
    (conde [ y === x &&& (v === value); y =/= x &&& lookupo x rest value ])

let rec unboundo x env =
  conde
    [ fresh (y v rest) (env === pair y v % rest) (y =/= x) (unboundo x rest); env === nil () ]

let rec evalo e env value =
  conde
    [ fresh quoted
        (e === sequence (symbol !!"quote" %< quoted))
        (value === data quoted)
        (unboundo !!"quote" env)
    ; fresh (args items)
        (e === sequence (symbol !!"list" % args))
        (value === data (sequence items))
        (unboundo !!"list" env)
        (eval_listo args env items)
    ; fresh x (e === symbol x) (lookupo x env value)
    ; fresh (operator operand x body saved arg)
        (e === sequence (operator %< operand))
        (evalo operand env arg)
        (evalo operator env (closure x body saved))
        (evalo body (pair x arg % saved) value)
    ; fresh (x body)
        (e === sequence (symbol !!"lambda" % (sequence !<(symbol x) %< body)))
        (unboundo !!"lambda" env)
        (value === closure x body env)
    ]

and eval_listo es env items =
  conde
    [ es === nil () &&& (items === nil ())
    ; fresh (e rest item others)
        (es === e % rest)
        (items === item % others)
        (evalo e env (data item))
        (eval_listo rest env others)
    ]

(* queries *)
let () = Measure.first ~group:`Search "quines" 15 (fun q -> evalo q (Std.nil ()) (data q))

let () =
  let greeting = data (sequence (Std.list (fun w -> symbol !!w) [ "good"; "day"; "all" ])) in
  Measure.first ~group:`Search "greetings" 300 (fun e -> evalo e (Std.nil ()) greeting)
