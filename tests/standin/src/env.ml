(* Native code reads this record, and takes its own variables from [next]. *)
type t = { query : int; mutable next : int }

let queries = ref 0

(* OCanren numbers variables from 10. *)
let empty () =
  incr queries;
  { query = !queries; next = 10 }

let fresh env scope =
  env.next <- env.next + 1;
  Term.var ~query:env.query ~scope (env.next - 1)

let wildcard env = Term.var ~query:env.query ~scope:0 Term.wildcard_index
