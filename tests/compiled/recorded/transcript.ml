(* Shows terms with OCanren's own variable numbers, and constraints in OCanren's own order. *)
open OCanren

let show env term =
  let rec any x = logic (reify env (Obj.obj x))
  and logic = function
    | Var (index, []) -> Printf.sprintf "_%d" index
    | Var (index, unequal) ->
      Printf.sprintf "_%d{%s}" index (String.concat ", " (List.map logic unequal))
    | Value (v : Obj.t) when Obj.is_int v -> string_of_int (Obj.obj v)
    | Value v when Obj.tag v = Obj.string_tag -> Printf.sprintf "%S" (Obj.obj v)
    | Value v ->
      let fields = List.init (Obj.size v) (fun i -> any (Obj.field v i)) in
      Printf.sprintf "<%d>(%s)" (Obj.tag v) (String.concat " " fields)
  in
  any (Obj.repr term)

(* The place of a failed assertion is the one thing that the two libraries do not share. *)
let exn = function
  | Assert_failure _ -> "Assert_failure"
  | e -> Printexc.to_string e
