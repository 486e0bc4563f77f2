(* [Host.no_scope], which OCanren gives to the variables that it copies, is [mapped] and [watched]
   in the scope that no state has. *)
let buried = 1
let mapped = 2
let grounded = 4
let watched = 8
let marks = 15
let step = marks + 1
let shared = -step
let foreign_scope = (2 * shared) lor buried

(* Each file's copy of the runtime has a range of scopes, chosen by the one that OCanren gave its
   first query. A state's scope has the bit [buried], so that one comparison ignores that mark. *)
let range_bits = 46
let ranges = 1 lsl 15

let scopes =
  match Host.sample with
  | Some (x, _) when Raw.supported && Host.is_variable x ->
    ref (buried - ((1 + ((Host.variable_of x).Host.scope land (ranges - 1))) lsl range_bits))
  | _ -> ref foreign_scope

let new_scope () =
  let scope = !scopes - step in
  scopes := scope;
  scope
[@@inline]

let born_in scope = scope - buried [@@inline]
let is_private (v : Host.variable) scope = v.Host.scope lor buried = scope [@@inline]
let ours (v : Host.variable) = if v.Host.scope < 0 then v.Host.scope else Host.no_scope [@@inline]
let add mark (v : Host.variable) = v.Host.scope <- ours v lor mark [@@inline]
let has mark v = ours v land mark <> 0 [@@inline]
let map v = add mapped v [@@inline]
let is_mapped v = has mapped v [@@inline]
let watch v = add watched v [@@inline]
let is_watched v = has watched v [@@inline]
let bury v = add buried v [@@inline]
let is_buried v = has buried v [@@inline]
let is_on_top (v : Host.variable) = v.Host.scope < Host.no_scope && v.Host.scope land buried = 0
[@@inline]
let ground v = add (grounded lor buried) v [@@inline]
let is_ground v = has grounded v [@@inline]
let see (v : Host.variable) = v.Host.scope <- shared lor (ours v land marks) [@@inline]
let expose (v : Host.variable) = v.Host.scope <- Host.no_scope lor (ours v land buried) [@@inline]
