(** Limits that several modules share. The tests lower them, to reach what lies behind. *)

(** How deep a traversal of a term recurses. *)
val stack : int
