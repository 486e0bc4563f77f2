type 'a t =
  | Empty
  | Node of 'a t * Raw.t * 'a * 'a t * int

let index_field = 2
let index variable : int = Raw.to_value (Raw.field variable index_field) [@@inline]
let rank key : int = if Raw.is_int key then Raw.to_value key else index key [@@inline]
let empty = Empty
let singleton key x = Node (Empty, key, x, Empty, 1) [@@inline]

let height tree =
  match tree with
  | Empty -> 0
  | Node (_, _, _, _, h) -> h
[@@inline]

let join low key x high =
  let a = height low and b = height high in
  Node (low, key, x, high, 1 + if a > b then a else b)
[@@inline]

(* [Stdlib.Map] lets the heights of two sides differ by this much. *)
let slack = 2

let rotate low key x high =
  match low, high with
  | Node (outer, k, y, inner, h), _ when h > height high ->
    (match inner with
     | Node (a, j, z, b, h) when h > height outer -> join (join outer k y a) j z (join b key x high)
     | _ -> join outer k y (join inner key x high))
  | _, Node (inner, k, y, outer, _) ->
    (match inner with
     | Node (a, j, z, b, h) when h > height outer -> join (join low key x a) j z (join b k y outer)
     | _ -> join (join low key x inner) k y outer)
  | _, Empty -> join low key x high

let balance low key x high =
  let a = height low and b = height high in
  if a > b + slack || b > a + slack then rotate low key x high
  else Node (low, key, x, high, 1 + if a > b then a else b)
[@@inline]

let rec add_at place key x = function
  | Empty -> singleton key x
  | Node (low, k, y, high, h) ->
    let here = rank k in
    if place > here then balance low k y (add_at place key x high)
    else if place < here then balance (add_at place key x low) k y high
    else Node (low, key, x, high, h)

let add key x tree = add_at (rank key) key x tree [@@inline]

let rec find place default = function
  | Empty -> default
  | Node (low, k, x, high, _) ->
    let here = index k in
    if place = here then x else find place default (if place > here then high else low)

let rec highest = function
  | Node (_, _, _, (Node _ as high), _) -> highest high
  | last -> last

(* For two trees of any heights. *)
let rec link low key x high =
  match low, high with
  | Node (outer, k, y, inner, h), _ when h > height high + slack ->
    balance outer k y (link inner key x high)
  | _, Node (inner, k, y, outer, h) when h > height low + slack ->
    balance (link low key x inner) k y outer
  | _ -> join low key x high

(* The first [count] of [items], which it takes from there. *)
let rec build count items =
  if count = 0 then Empty
  else begin
    let high = build (count / 2) items in
    match !items with
    | [] -> high
    | (key, x) :: lower ->
      items := lower;
      join (build (count - 1 - (count / 2)) items) key x high
  end

(* New variables are younger than most, so these mostly go to the right of all that is there. *)
let add_sorted items tree =
  let top = match highest tree with Node (_, key, _, _, _) -> rank key | Empty -> min_int in
  let rec above count = function
    | (key, _) :: lower when rank key > top -> above (count + 1) lower
    | _ -> count
  in
  let count = above 0 items and items = ref items in
  let high = build (max 0 (count - 1)) items in
  let put tree (key, x) = add key x tree in
  match !items with
  | (key, x) :: lower when count > 0 -> link (Stdlib.List.fold_left put tree lower) key x high
  | lower -> Stdlib.List.fold_left put tree lower

let rec remove key = function
  | Empty -> Empty
  | Node (low, k, x, high, _) ->
    if rank key > rank k then balance low k x (remove key high)
    else if rank key < rank k then balance (remove key low) k x high
    else (
      match highest low with
      | Empty -> high
      | Node (_, k, x, _, _) -> balance (remove k low) k x high)

let rec fold f tree result =
  match tree with
  | Empty -> result
  | Node (low, key, x, high, _) -> fold f high (f key x (fold f low result))

let rec exists test = function
  | Empty -> false
  | Node (low, key, x, high, _) -> test key x || exists test low || exists test high
