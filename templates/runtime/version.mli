(** Each file has its own copy of the runtime. Two copies pass states and streams to each other
    only if they have the same number here. The optimizer embeds a digest of the sources. *)
val number : int
