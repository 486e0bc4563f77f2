let most_nodes = 2000

let variables s term =
  let found = ref [] and left = ref most_nodes in
  let rec visit t =
    let t = State.walk s t in
    decr left;
    if Host.is_variable t then found := (Host.variable_of t).Host.index :: !found
    else if (not (Raw.is_int t)) && Raw.is_node (Raw.head t) then
      for i = 0 to Raw.size t - 1 do
        if !left > 0 then visit (Raw.field t i)
      done
  in
  visit term;
  !found

let of_arguments s args =
  let each = Stdlib.Array.map (variables s) args in
  let having index = Stdlib.List.filter (Stdlib.List.mem index) (Stdlib.Array.to_list each) in
  Stdlib.String.init (Stdlib.Array.length args) (fun i ->
    match Stdlib.Array.get each i with
    | [] -> 'i'
    | [ index ]
      when Host.is_variable (State.walk s (Stdlib.Array.get args i))
           && Stdlib.List.length (having index) = 1 -> 'o'
    | _ -> 'a')
