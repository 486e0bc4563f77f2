exception Unexpected

let learning lessons =
  match lessons () with
  | () -> None
  | exception Unexpected -> Some "a constructor does not lie in memory as expected"

let hole i = Raw.to_value (Raw.of_value (float_of_int i))
let is_node x = (not (Raw.is_int x)) && Raw.is_node (Raw.head x)

let has_holes x arity =
  let in_place i =
    let y = Raw.field x i in
    (not (Raw.is_int y)) && Raw.is_atom y && Raw.same_atom y (hole i)
  in
  is_node x
  && Raw.size x = arity
  && Stdlib.List.for_all in_place (Stdlib.List.init arity (fun i -> i))

let learn_head heads slot arity nested term =
  let x = Raw.of_value term in
  let is_wrapped () = is_node x && Raw.size x = 1 && has_holes (Raw.field x 0) arity in
  if if nested then is_wrapped () else has_holes x arity
  then Stdlib.Array.set heads slot (Raw.head x)
  else raise Unexpected

let rec is_data x =
  Raw.is_int x
  ||
  if is_node x then Stdlib.List.for_all is_data (Stdlib.List.init (Raw.size x) (Raw.field x))
  else Raw.is_atom x && Raw.same_atom x x

let learn_atom atoms slot immediate term =
  let x = Raw.of_value term in
  let fits = if immediate then Raw.is_int x else is_data x in
  if fits then Stdlib.Array.set atoms slot x else raise Unexpected

let rec tower head count base =
  if count = 0 then base else tower head (count - 1) (Raw.node1 head base)
let spine head items last =
  Stdlib.List.fold_left (fun rest item -> Raw.node2 head item rest) last (Stdlib.List.rev items)
