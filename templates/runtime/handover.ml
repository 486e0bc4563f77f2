let unknown_id = -1

let with_store store =
  let duty = Constraints.duty store.State.prunes in
  { State.scope = Mark.new_scope (); recent = Bindings.No_more; count = 0; duty; store }

(* A state that we lend has a binding of a variable that no term holds. *)
let lent_index = -1
let lent = Raw.int 1
let has_mark bindings = Tree.find lent_index (Raw.int 0) bindings == lent
let is_lent (state : Host.state) = has_mark state.Host.bindings

(* The answers to a state of ours come back to us, so they are not worth resolving. *)
let enter { Host.env; bindings; disequalities; prunes; _ } =
  with_store
    { State.env
    ; horizon = env.Host.next
    ; checked = true
    ; bindings = Bindings.of_tree bindings
    ; disequalities
    ; next_id = unknown_id
    ; in_order = true
    ; stated = []
    ; prunes
    ; views = []
    ; first = (if has_mark bindings then 0 else env.Host.next)
    ; outer = []
    }

let back (before : State.store) { Host.env; bindings; disequalities; prunes; _ } =
  with_store
    { before with
      State.env
    ; horizon = env.Host.next
    ; checked = true
    ; bindings = Bindings.of_tree bindings
    ; disequalities
    ; next_id =
      (if disequalities == before.State.disequalities then before.State.next_id else unknown_id)
    ; prunes
    ; views = (if prunes == before.State.prunes then before.State.views else [])
    }

let export s bindings =
  let { State.env; disequalities; prunes; _ } = s.State.store in
  Unequal.hand_over s;
  { Host.env; bindings; disequalities; prunes; branch = Mark.new_scope () }

let all_bindings s =
  Bindings.to_tree s.State.store.State.env s.State.recent s.State.store.State.bindings

let lend s =
  let bindings = all_bindings s in
  if has_mark bindings then export s bindings
  else export s (Tree.add (State.variable s lent_index) lent bindings)

type reader =
  { closed : bool
  ; mutable mark : int  (** the words at the last answer or resumption *)
  ; mutable reading : int  (** the steps that the caller's work on an unresolved answer pays for *)
  ; mutable missed : int  (** the steps that were lately too few *)
  ; mutable misses : int  (** in a row; each doubles the wait, up to [most_misses] *)
  ; mutable resolved : bool  (** the last answer *)
  ; mutable series : Series.t
  }

let free_steps = 32
let words_of_search = 16 (* pay for one step *)
let words_of_reading = 4
let memory = 64 (* answers, over which the figures fade *)
let most_misses = 6
let words () = int_of_float (Stdlib.Gc.minor_words ()) [@@inline]

let reader ~closed =
  let series = Series.start in
  { closed; mark = words (); reading = 0; missed = 0; misses = 0; resolved = true; series }

let is_closed reader = reader.closed [@@inline]

let values_of s reader outer =
  let steps = free_steps + ((words () - reader.mark) / words_of_search) + reader.reading in
  if steps < 2 * reader.missed then begin
    reader.missed <- reader.missed - 1 - (reader.missed / memory);
    None
  end
  else (
    match Resolve.values s steps outer with
    | values ->
      reader.misses <- 0;
      Some values
    | exception Resolve.Too_large ->
      reader.missed <- steps lsl reader.misses;
      if reader.misses < most_misses then reader.misses <- reader.misses + 1;
      None)

(* Once the caller's variables are resolved, only a constraint or the user's code can lead to ours.
   OCanren compares disequalities without looking into its map, so with those nothing is
   resolved. *)
let bindings_of s reader =
  let store = s.State.store in
  let is_plain = store.State.first > 0 && store.State.disequalities == Tree.empty in
  let values = if is_plain then values_of s reader store.State.outer else None in
  reader.resolved <- values != None;
  match values with
  | None ->
    let env = store.State.env and recent = s.State.recent in
    reader.series <- Series.advance reader.series env recent store.State.bindings;
    Series.tree reader.series env recent
  | Some values ->
    let is_private = reader.closed && store.State.prunes == [] in
    let others = if is_private then Bindings.base store.State.bindings else all_bindings s in
    Stdlib.List.fold_left2
      (fun tree x value -> Tree.add x value tree) others store.State.outer values

let answer reader s =
  let state = export s (bindings_of s reader) in
  reader.mark <- words ();
  state

let resumed reader =
  let now = words () in
  reader.reading
  <- (if reader.resolved then reader.reading - (reader.reading / memory)
      else (now - reader.mark) / words_of_reading);
  reader.mark <- now
