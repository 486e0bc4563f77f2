(** OCanren's functions on goals, as compiled goals. They replace the originals wherever the shape
    of a goal is known only at run time, as in a fold. [Host.original] has each by its name.

    Each stands in an [if] beside its original, which gives it its type. *)

val unify : 'a
val diseq : 'a
val conj : 'a
val disj : 'a
val conde : 'a
val all : 'a
val success : 'a
val failure : 'a
val delay : 'a
val call_fresh : 'a
val one : 'a
val two : 'a
val three : 'a
val four : 'a
val five : 'a
val wc : 'a
val only_head : 'a
val condo2 : 'a
val structural : 'a

(** For a reifier that is known to be pure. *)
val structural_pure : 'a

val debug_var : 'a

(** For a handler that, given an unbound variable, looks only at the [Var] of the first term. *)
val debug_var_blind_var : 'a

(** The same for a constructor and [Value]. *)
val debug_var_blind_value : 'a

val debug_var_blind : 'a

(** {1 The higher-order relations of [Std.List]} *)

val mapo : 'a
val foldro : 'a
val filtero : 'a
val lookupo : 'a
