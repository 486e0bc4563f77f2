(* Native code reads this record, and takes its own variables from [next]. *)
type t = { query : int; mutable next : int }

(* OCanren numbers variables from 10, and queries from 12. *)
let first_variable = 10
let queries = ref 11

let empty () =
  incr queries;
  { query = !queries; next = first_variable }

let for_table () = { query = -1; next = first_variable }

let fresh env scope =
  env.next <- env.next + 1;
  Term.var ~query:env.query ~scope (env.next - 1)

let wildcard env scope = Term.var ~query:env.query ~scope Term.wildcard_index

let is_open (_ : t) x = Term.vars (Obj.repr x) <> []

let var (_ : t) x = Term.as_var (Obj.repr x)

let check env (v : Term.var) =
  if v.query <> env.query then failwith "OCanren fatal (Env.check): wrong environment"
