(* From [structural]: a term, its reifier, and a predicate on what that returns. *)
type check = Term.t * ((Env.t -> Term.t -> Obj.t) * (Obj.t -> bool))

(* Native code reads this record, so its fields are in the order of OCanren's. *)
type t =
  { env : Env.t
  ; subst : Subst.t
  ; store : Diseq.store
  ; checks : check list  (** newest first *)
  ; scope : int  (** the variables that were made in it belong to this branch alone *)
  }

let scopes = ref 0

let new_scope () =
  incr scopes;
  !scopes

let empty () =
  let env = Env.empty () in
  { env; subst = Subst.empty; store = Diseq.empty; checks = []; scope = new_scope () }

let branching st = { st with scope = new_scope () }
let answers st t = Answer.all st.env st.subst st.store (Obj.repr t)

let passes st ((t, (reifier, accepts)) : check) =
  accepts (reifier st.env (Subst.apply st.env st.subst t))

let checked st = if List.for_all (passes st) st.checks then Some st else None
let ( let* ) = Option.bind

let unify a b st =
  let* subst, added = Subst.unify ~scope:st.scope st.env st.subst [ Obj.repr a, Obj.repr b ] in
  let* store = Diseq.recheck st.env subst added st.store in
  let st = { st with subst; store } in
  if Prunes_control.is_due () then checked st else Some st

let diseq a b st =
  let* store = Diseq.add st.env st.subst (Obj.repr a) (Obj.repr b) st.store in
  checked { st with store }

(* As in OCanren, [Not_found] from the first run of a check counts as a yes. *)
let post check st =
  match passes st check with
  | false -> None
  | true | (exception Not_found) -> Some { st with checks = check :: st.checks }
