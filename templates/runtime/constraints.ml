(* A successful unification of OCanren's restarts its count of skipped checks, if one was due. *)
let restart_count () = ignore (Host.unify (Raw.int 0) (Raw.int 0) Host.blank)

type skips =
  | Unasked
  | Never_seen
  | Seen

let skips = ref Unasked

(* [PrunesControl] does not tell whether it is on. If a check is due, only counting one shows it,
   and then the total has to be counted anew. *)
let is_skipping () =
  (not (Host.check_is_due ()))
  ||
  let total = Host.checks_skipped () in
  Host.skip_check ();
  Host.checks_skipped () <> total
  && begin
    Host.reset_skips ();
    while Host.checks_skipped () < total || not (Host.check_is_due ()) do
      Host.skip_check ()
    done;
    true
  end

let duty prunes =
  if !skips != Seen then
    if is_skipping () then skips := Seen
    else if !skips == Unasked then begin
      restart_count ();
      skips := Never_seen
    end;
  if !skips == Seen then State.Counted else if prunes != [] then State.Checked else State.Free

(* OCanren reads two fields of a constraint's functions. A third says that the reifier is pure. *)
let pure_size = 3

let view_of s ((_, functions) as prune : Host.prune) t =
  let term, unbound = Resolve.observed s t in
  let is_pure = Raw.size (Raw.of_value functions) = pure_size in
  let reified = if is_pure then Some (fst functions s.State.store.State.env term) else None in
  { State.prune; term; unbound; reified }

let rec are_unbound s = function
  | [] -> true
  | x :: others -> State.walk s x == x && are_unbound s others

let holds s (view : State.view) =
  let reifier, accepts = snd view.State.prune in
  match view.State.reified with
  | Some value -> accepts value
  | None -> accepts (reifier s.State.store.State.env view.State.term)

exception Refused

(* Newest first. The result is [views] itself if no term has changed. *)
let rec recheck s prunes views =
  match prunes with
  | [] -> []
  | prune :: older ->
    let view, others =
      match views with
      | [] -> view_of s prune (fst prune), []
      | view :: others when are_unbound s view.State.unbound -> view, others
      | view :: others -> view_of s prune view.State.term, others
    in
    if not (holds s view) then raise_notrace Refused;
    (match recheck s older others, views with
     | same, first :: _ when same == others && first == view -> views
     | changed, _ -> view :: changed)

let check s =
  let store = s.State.store in
  match recheck s store.State.prunes store.State.views with
  | views when views == store.State.views -> s
  | views -> { s with State.store = { store with State.views } }
  | exception Refused -> State.failed

let rec attend s duty =
  match duty with
  | State.Woken (v, others) ->
    let s = Unequal.wake s v in
    if State.is_failed s then s else attend s others
  | State.Free -> { s with State.duty }
  | State.Checked | State.Counted ->
    let s = if s.State.duty == duty then s else { s with State.duty } in
    if duty == State.Checked then check s
    else if Host.check_is_due () then begin
      restart_count ();
      check s
    end
    else begin
      Host.skip_check ();
      s
    end

let finish s = if State.is_failed s || s.State.duty == State.Free then s else attend s s.State.duty
[@@inline]

let unify s a b = finish (Unify.terms s a b)

let diseq s a b =
  let s = Unequal.add s a b in
  if State.is_failed s || s.State.store.State.prunes == [] then s else check s

let post s ~pure t reifier accepts =
  let functions =
    if pure then Raw.to_value (Raw.of_value (reifier, accepts, ())) else reifier, accepts
  in
  let prune = t, functions and store = s.State.store in
  (* OCanren takes [Not_found] for consent here, and only here. *)
  if try holds s (view_of s prune t) with Not_found -> true then begin
    let prunes = prune :: store.State.prunes in
    { s with
      State.duty = (if s.State.duty == State.Counted then State.Counted else duty prunes)
    ; store = { store with State.prunes; views = [] }
    }
  end
  else State.failed
