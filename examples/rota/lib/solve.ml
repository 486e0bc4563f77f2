(* The questions that a planner asks. The answers are sorted, so they do not depend on the search. *)

open OCanren

let names = Std.list ( !! )
let nights team = Std.list names (Team.nights team)
let owed team = Std.list (fun { Team.name; owes; _ } -> Std.pair !!name (Std.nat owes)) team
let sorted answers = List.sort compare (Stream.take answers)
let rota (answer : _ reified) = answer#reify (Std.List.prj_exn prj_exn)

let rotas team =
  let nights = nights team and owed = owed team in
  sorted (run q (fun q -> Rules.rotao nights owed q) rota)

(* The rotas that are one trade away from [current]. *)
let trades team current =
  let nights = nights team and owed = owed team and current = names current in
  sorted (run q (fun q -> Rules.tradeo current q &&& Rules.rotao nights owed q) rota)
