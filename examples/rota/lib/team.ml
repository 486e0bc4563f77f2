(* A team, and its text: a line for each person, such as "Ada 2 ..x...x". That is a name, the nights
   owed, and an x for each night on which the person is away. *)

type person =
  { name : string
  ; owes : int
  ; calendar : string
  }

let person line =
  Scanf.sscanf line " %s %d %s" (fun name owes calendar -> { name; owes; calendar })

let of_string text =
  String.split_on_char '\n' text |> List.filter (fun it -> String.trim it <> "") |> List.map person

(* For each night, who is free. *)
let nights team =
  let count = List.fold_left (fun n it -> max n (String.length it.calendar)) 0 team in
  let is_free night it = night >= String.length it.calendar || it.calendar.[night] <> 'x' in
  List.init count (fun night -> List.filter (is_free night) team |> List.map (fun it -> it.name))
