(** Our streams as OCanren's, which are values: a program may read one again from any point.

    A stream starts out as a value too, so that a second reading does all again, as OCanren's does.
    Once it has grown wide and has only ever been read forward, it is advanced in place. Its answers
    from there on are remembered, for whoever still holds an earlier point. *)

(** [closed] is as for [Handover.reader]. *)
val of_stream : closed:bool -> Search.t -> Host.stream

(** For a closed stream that can be read only once. Its answers are remembered from the start. *)
val of_source : Search.t -> Host.stream

(** The stream behind a suspension that [of_stream] returned, in any file's copy of the runtime. *)
val behind : (unit -> Host.stream) -> Search.t option

(** Called when a second reading gets from memory what the user's code would have had to run for. *)
val on_recall : (unit -> unit) ref
