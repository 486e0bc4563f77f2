(** Lets a series of answers, each a little further than the last, share the work of
    [Bindings.to_tree]. *)

(** What is known of the last answer. *)
type t

(** Before the first. *)
val start : t

(** The series after an answer with these bindings. *)
val advance : t -> Host.env -> Bindings.recent -> Bindings.t -> t

(** [tree series env recent] has all the bindings of the answer that [series] has advanced to. *)
val tree : t -> Host.env -> Bindings.recent -> Raw.t Tree.t
