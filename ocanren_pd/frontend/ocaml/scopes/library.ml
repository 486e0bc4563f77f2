(* What we know of OCaml's library and of OCanren, read like any user's module.

   An [external] names a primitive of the evaluator. Names that are bound to [opaque] stay so.
   "harmless n" is a function of n arguments that we do not run, and that has no effect, cannot
   raise and takes constant time. The relations are models: they have OCanren's goals, nested
   and ordered as there, so they give the same stream. Types only declare constructors. *)

(* [0; ...; n - 1]. It is not OCaml's, so it stays outside, where users' code cannot see it. *)
external below : _ = "below"

module Stdlib = struct
  type 'a option = None | Some of 'a
  type ('a, 'b) result = Ok of 'a | Error of 'b

  external ( + ) : _ = "+"
  external ( - ) : _ = "-"
  external ( * ) : _ = "*"
  external ( / ) : _ = "/"
  external ( mod ) : _ = "mod"
  external ( = ) : _ = "="
  external ( == ) : _ = "=="
  external ( < ) : _ = "<"
  external ( <= ) : _ = "<="
  external ( > ) : _ = ">"
  external ( >= ) : _ = ">="
  external ( @ ) : _ = "@"
  external ( @@ ) : _ = "@@"
  external ( |> ) : _ = "|>"
  external ( +. ) : _ = "harmless 2"
  external ( -. ) : _ = "harmless 2"
  external ( *. ) : _ = "harmless 2"
  external ( /. ) : _ = "harmless 2"
  external ( land ) : _ = "harmless 2"
  external ( lor ) : _ = "harmless 2"
  external ( lxor ) : _ = "harmless 2"
  external ( lsl ) : _ = "harmless 2"
  external ( lsr ) : _ = "harmless 2"
  external ( asr ) : _ = "harmless 2"
  external ( ~-. ) : _ = "harmless 1"
  external float : _ = "harmless 1"
  external float_of_int : _ = "harmless 1"
  external int_of_float : _ = "harmless 1"
  external int_of_char : _ = "harmless 1"
  external string_of_int : _ = "harmless 1"
  external string_of_bool : _ = "harmless 1"

  let not b = if b then false else true
  let ( && ) a b = if a then b else false
  let ( || ) a b = if a then true else b
  let ( <> ) a b = not (a = b)
  let ( != ) a b = not (a == b)
  let ( ~- ) n = 0 - n
  let succ n = n + 1
  let pred n = n - 1
  let fst (a, _) = a
  let snd (_, b) = b
  let min a b = if a <= b then a else b
  let max a b = if a >= b then a else b
  let abs n = max n (-n)

  module Obj = struct
    external repr : _ = "cast"
    external obj : _ = "cast"
  end

  module Fun = struct
    let id x = x
    let flip f x y = f y x
  end

  module List = struct
    external map : _ = "map"

    let rec fold_left f acc = function [] -> acc | x :: rest -> fold_left f (f acc x) rest
    let rec fold_right f xs acc = match xs with [] -> acc | x :: rest -> f x (fold_right f rest acc)
    let rev xs = fold_left (fun acc x -> x :: acc) [] xs
    let length xs = fold_left (fun n _ -> n + 1) 0 xs
    let concat lists = fold_right ( @ ) lists []
    let concat_map f xs = concat (map f xs)
    let append, flatten = ( @ ), concat
    let hd (x :: _) = x
    let tl (_ :: rest) = rest
    let rec nth (x :: rest) n = if n = 0 then x else nth rest (n - 1)
    let filter test xs = concat_map (fun x -> if test x then [ x ] else []) xs
    let exists test xs = filter test xs <> []
    let mem x xs = exists (( = ) x) xs
    let assoc key pairs = snd (hd (filter (fun (k, _) -> k = key) pairs))

    let rec map2 f xs ys =
      match xs, ys with
      | [], [] -> []
      | x :: xt, y :: yt -> f x y :: map2 f xt yt

    let combine xs ys = map2 (fun x y -> x, y) xs ys

    let init n f = map (fun i -> f i) (below n)
    let mapi f xs = map2 f (init (length xs) Fun.id) xs
  end
end

open Stdlib

(* These are not OCanren's, so they stay outside it, where users' code cannot see them. *)
external opaque : _ = ""
external empty : _ = "term Nil 0"
external absent : _ = "term None 0"

module OCanren = struct
  type 'a logic = Var of 'a | Value of 'a

  external inj : _ = "inj"
  external ( !! ) : _ = "inj"
  external ( === ) : _ = "unify"
  external unify : _ = "unify"
  external ( =/= ) : _ = "diseq"
  external diseq : _ = "diseq"
  external ( &&& ) : _ = "conj"
  external conj : _ = "conj"
  external ( ||| ) : _ = "disj"
  external disj : _ = "disj"
  external ( ?& ) : _ = "all"
  external ( ?| ) : _ = "conde"
  external conde : _ = "conde"
  external success : _ = "success"
  external failure : _ = "failure"
  external delay : _ = "delay"
  external call_fresh : _ = "fresh 1"
  external wc : _ = "wc"
  external only_head : _ = "harmless 1"
  external condo2 : _ = "harmless 2"
  external structural : _ = "harmless 3"
  external debug_var : _ = "harmless 3"

  module Fresh = struct
    external one : _ = "fresh 1"
    external two : _ = "fresh 2"
    external three : _ = "fresh 3"
    external four : _ = "fresh 4"
    external five : _ = "fresh 5"

    let zero goal = goal
    let succ fewer body = one (fun x -> fewer (body x))
    let q, qr, qrs, qrst, pqrst = one, two, three, four, five
  end

  (* OCanren 0.2 *)
  external lift : _ = "wrap"

  module Fmap (T : Functor) = struct
    external distrib : _ = "wrap"
  end

  module Fmap1 = Fmap
  module Fmap2 = Fmap
  module Fmap3 = Fmap
  module Fmap4 = Fmap
  module Fmap5 = Fmap
  module Fmap6 = Fmap

  let trace_diseq, run, reify, prj_exn = opaque
  let q, qr, qrs, qrst, qrstu, one, two, three, four, five, succ, to_logic, from_logic = opaque

  module Tabling = struct
    let tabled, tabledrec, one, two, three, four, five, succ = opaque
  end

  (* These hide any of the user's modules that have their names. *)
  module Env = Opaque ()
  module Reifier = Opaque ()
  module State = Opaque ()
  module Stream = Opaque ()
  module Timer = Opaque ()

  module Std = struct
    module Pair = struct
      external pair : _ = "term , 2"

      let inj, reify, prj_exn = opaque
    end

    module Triple = struct
      external triple : _ = "term , 3"

      let make = triple
      let inj, reify, prj_exn = opaque
    end

    module Option = struct
      external some : _ = "term Some 1"

      let none () = absent
      let option = function None -> absent | Some x -> some x
      let inj, reify, prj_exn = opaque
    end

    module Bool = struct
      let truo = !!true
      let falso = !!false

      let ( |^ ) a b c =
        conde
          (List.map
             (fun (x, y) -> a === !!x &&& (b === !!y) &&& (c === !!(not (x && y))))
             [ false, false; false, true; true, false; true, true ])

      let noto a r = ( |^ ) a a r
      let ando a b r = Fresh.one (fun nand -> ( |^ ) a b nand &&& noto nand r)
      let oro a b r = Fresh.two (fun na nb -> noto a na &&& noto b nb &&& ( |^ ) na nb r)
      let ( ~~ ) a = noto a truo
      let ( && ) a b = ando a b truo
      let ( || ) a b = oro a b truo
      let inj, reify, prj_exn = opaque
    end

    module Nat = struct
      type 'a t = O | S of 'a

      external o : _ = "term O 0"
      external s : _ = "term S 1"

      let zero, one, succ = o, s o, s
      let rec of_int n = if n <= 0 then O else S (of_int (n - 1))
      let rec nat = function O -> o | S n -> s (nat n)

      let rec addo a b sum =
        conde
          [ a === o &&& (sum === b)
          ; Fresh.two (fun m rest -> a === s m &&& (sum === s rest) &&& addo m b rest)
          ]

      let rec mulo a b product =
        conde
          [ a === o &&& (product === o)
          ; Fresh.two (fun m rest -> a === s m &&& addo b rest product &&& mulo m b rest)
          ]

      let rec leo a b r =
        conde
          [ a === o &&& (r === !!true)
          ; a =/= o &&& (b === o) &&& (r === !!false)
          ; Fresh.two (fun m n -> a === s m &&& (b === s n) &&& leo m n r)
          ]

      let rec gto a b r =
        conde
          [ a =/= o &&& (b === o) &&& (r === !!true)
          ; a === o &&& (r === !!false)
          ; Fresh.two (fun m n -> a === s m &&& (b === s n) &&& gto m n r)
          ]

      let geo a b r = leo b a r
      let lto a b r = gto b a r
      let ( + ), ( * ) = addo, mulo
      let ( <= ) a b = leo a b !!true
      let ( >= ) a b = geo a b !!true
      let ( > ) a b = gto a b !!true
      let ( < ) a b = lto a b !!true
      let maxo a b r = conde [ r === a &&& (a >= b); r === b &&& (a < b) ]
      let mino a b r = conde [ r === a &&& (a <= b); r === b &&& (a > b) ]
      let inj, reify, prj_exn, to_int = opaque
    end

    module List = struct
      type ('a, 'l) t = Nil | Cons of 'a * 'l

      external cons : _ = "term Cons 2"
      external ( % ) : _ = "term Cons 2"

      let nil () = empty
      let ( !< ) x = x % empty
      let ( %< ) x y = x % !<y
      let rec list = function [] -> empty | x :: rest -> x % list rest (* OCanren 0.2 *)
      let nullo xs = xs === empty
      let caro xs h = Fresh.one (fun t -> xs === h % t)
      let cdro xs t = Fresh.one (fun h -> xs === h % t)
      let hdo, tlo = caro, cdro

      let rec lengtho xs n =
        conde
          [ xs === empty &&& (n === Nat.o)
          ; Fresh.three (fun h t m -> xs === h % t &&& (n === Nat.s m) &&& lengtho t m)
          ]

      let rec appendo xs ys zs =
        conde
          [ xs === empty &&& (ys === zs)
          ; Fresh.three (fun h t rest -> xs === h % t &&& (h % rest === zs) &&& appendo t ys rest)
          ]

      let rec reverso xs ys =
        conde
          [ xs === empty &&& (ys === empty)
          ; Fresh.three (fun h t front -> xs === h % t &&& appendo front !<h ys &&& reverso t front)
          ]

      let rec membero xs x =
        Fresh.two (fun h t -> xs === h % t &&& conde [ h === x; h =/= x &&& membero t x ])

      let rec assoco key pairs value =
        Fresh.three (fun k v rest ->
          pairs === Pair.pair k v % rest
          &&& conde [ k === key &&& (v === value); k =/= key &&& assoco key rest value ])

      let rec foldro step last xs result =
        conde
          [ xs === empty &&& (last === result)
          ; Fresh.three (fun h t later ->
              xs === h % t &&& step h later result &&& foldro step last t later)
          ]

      let rec mapo each xs ys =
        conde
          [ xs === empty &&& (ys === empty)
          ; Fresh.two (fun x xt ->
              xs === x % xt
              &&& Fresh.two (fun y yt -> each x y &&& mapo each xt yt &&& (ys === y % yt)))
          ]

      let filtero test xs kept =
        let step x later all =
          conde [ test x !!true &&& (x % later === all); test x !!false &&& (later === all) ]
        in
        foldro step empty xs kept

      let rec lookupo test xs found =
        conde
          [ xs === empty &&& (found === absent)
          ; Fresh.two (fun h t ->
              h % t === xs
              &&& conde
                    [ test h !!true &&& (found === Option.some h)
                    ; test h !!false &&& lookupo test t found
                    ])
          ]

      let anyo xs r = foldro Bool.oro !!false xs r
      let allo xs r = foldro Bool.ando !!true xs r
      let inj, reify, prj_exn, of_list, to_list = opaque
    end

    external nat : _ = "nat"
    external list : _ = "list"
    external ( % ) : _ = "term Cons 2"
    external some : _ = "term Some 1"
    external pair : _ = "term , 2"
    external triple : _ = "term , 3"

    let nil () = empty
    let none () = absent
    let ( !< ) x = x % empty
    let ( %< ) x y = x % !<y
    let nat_list numbers = list nat numbers
    let eqo a b r = conde [ a === b &&& (r === !!true); a =/= b &&& (r === !!false) ]
    let neqo a b r = conde [ a =/= b &&& (r === !!true); a === b &&& (r === !!false) ]
    let structural, debug_var, only_head = structural, debug_var, only_head
  end
end

(* OCanren's name before 0.2. We read programs for it, and do not write any. *)
module MiniKanren = struct
  include OCanren
  include Std
end

module MiniKanrenStd = OCanren.Std
