type t = int ref

(* OCanren numbers variables from 10. *)
let empty () = ref 10

let fresh next =
  let index = !next in
  incr next;
  Term.var index
