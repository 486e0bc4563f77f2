(** Checks, before native code first runs, all that the runtime assumes of OCanren and of the
    compiler. *)

(** What differs, if anything does. Native code must then not run. *)
val mismatch : string option Stdlib.Lazy.t
