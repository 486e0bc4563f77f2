(* Shows what a driver asks, with the data that it builds, so that another system can be asked the
   same. Each relation of the program is replaced by [call], which only notes its arguments. *)
open OCanren

(* The calls so far, as a list with an open end. Each branch of the search has its own. *)
let calls = ref (Obj.repr ())
let count = ref 0

(* An item has a number of its own, so only the open end of the list unifies with it. *)
let rec append item list =
  Fresh.two (fun head rest ->
    list === Std.(head % rest) &&& condo2 (head === item) (delay (fun () -> append item rest)))

let call (name : string) (args : Obj.t list) =
  delay (fun () ->
    incr count;
    append !!(!count, name, Array.of_list (Obj.repr () :: args)) (Obj.obj !calls))

(* One line for each constructor, and then for each branch of each query. *)
let main (constructors : Obj.t list) =
  let show label goal = List.iter (Printf.printf "%s\t%s\n" label) (Answers.take goal) in
  List.iter (fun value -> show "" (fun q -> q === inj value)) constructors;
  let record (query : Measure.query) answer list =
    calls := Obj.repr list;
    query.goal answer
  in
  List.iter (fun query -> show query.Measure.label (Measure.two (record query))) !Measure.queries
