type recent =
  | No_more
  | Recent of int * Raw.t * recent

(* A map from indices that branches on their low bits, two at a time. *)
type trie =
  | Empty
  | Entry of int * Raw.t * trie * trie * trie * trie

let first_child = 2

let rec add key bits x = function
  | Entry (k, y, a, b, c, d) when k <> key ->
    (match bits land 3 with
     | 0 -> Entry (k, y, add key (bits lsr 2) x a, b, c, d)
     | 1 -> Entry (k, y, a, add key (bits lsr 2) x b, c, d)
     | 2 -> Entry (k, y, a, b, add key (bits lsr 2) x c, d)
     | _ -> Entry (k, y, a, b, c, add key (bits lsr 2) x d))
  | Entry (_, _, a, b, c, d) -> Entry (key, x, a, b, c, d)
  | Empty -> Entry (key, x, Empty, Empty, Empty, Empty)

(* OCanren's map is [tree] if nothing is [pending], and else that of [below] with those added. *)
type layer =
  { mutable tree : Raw.t Tree.t
  ; mutable pending : recent
  ; mutable below : layer option
  }

type t =
  { base : Raw.t Tree.t
  ; trie : trie
  ; layer : layer option  (** none until something has settled *)
  }

let of_tree base = { base; trie = Empty; layer = None } [@@inline]
let base t = t.base

let rec into_trie trie = function
  | Recent (index, x, older) -> add index index x (into_trie trie older)
  | No_more -> trie

(* A large trie is dropped once OCanren's map has all that it has, so as not to keep up both. *)
let tall = 8

let settle recent t =
  match t.layer with
  | Some { tree = Tree.Node (_, _, _, _, height) as tree; pending = No_more; _ }
    when height > tall ->
    let layer = Some { tree = Tree.empty; pending = recent; below = None } in
    { base = tree; trie = into_trie Empty recent; layer }
  | below ->
    let layer = Some { tree = Tree.empty; pending = recent; below } in
    { base = t.base; trie = into_trie t.trie recent; layer }

let rec find_settled index bits default base trie =
  match trie with
  | Empty -> if base == Tree.empty then default else Tree.find index default base
  | Entry (k, x, _, _, _, _) ->
    if k = index then x
    else find_settled index (bits lsr 2) default base
      (Raw.to_value (Raw.field (Raw.of_value trie) (first_child + (bits land 3))))

let rec find index default recent t =
  match recent with
  | Recent (k, x, older) -> if k = index then x else find index default older t
  | No_more -> find_settled index index default t.base t.trie

let rec insert index item sorted =
  match sorted with
  | ((other, _) as first) :: lower when (Host.variable_of other).Host.index >= index ->
    if (Host.variable_of other).Host.index = index then item :: lower
    else first :: insert index item lower
  | _ -> item :: sorted

let rec sorted env = function
  | Recent (index, x, older) -> insert index (Host.key env index, x) (sorted env older)
  | No_more -> []

let into_tree env tree recent =
  if recent == No_more then tree else Tree.add_sorted (sorted env recent) tree

let catch_up env tree layer =
  layer.tree <- into_tree env tree layer.pending;
  layer.pending <- No_more;
  layer.below <- None;
  layer.tree

let rec tree_of env base layer above =
  match layer with
  | Some it when it.pending != No_more -> tree_of env base it.below (it :: above)
  | _ ->
    let tree = match layer with Some it -> it.tree | None -> base in
    if above == [] then tree else Stdlib.List.fold_left (catch_up env) tree above

let to_tree env recent t = into_tree env (tree_of env t.base t.layer []) recent
