(** Goals, compiled or not.

    A compiled goal is a closure of OCanren's type that we can recognize. So it can travel through
    the user's refs, records, functors and other files, and still be called with no crossing. *)

type body = State.t -> Search.t

val make : body -> Host.goal

(** For a body that runs none of the user's code. *)
val make_closed : body -> Host.goal

(** A goal that runs its second argument when OCanren calls it, and its first when we do. *)
val make_with : body -> Host.goal -> Host.goal

(** A compiled goal that does something each time before it runs. *)
val before : (unit -> unit) -> Host.goal -> Host.goal

(** Runs any goal. *)
val call : State.t -> Host.goal -> Search.t

(** How often [call] was given a goal that is not compiled. *)
val crossings : int ref
