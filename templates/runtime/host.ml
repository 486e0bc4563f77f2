type variable =
  { anchor : Raw.t
  ; query : int
  ; index : int
  ; mutable value : Raw.t option
  ; mutable scope : int
  ; unequal : Raw.t list
  }

type env =
  { id : int
  ; mutable next : int
  }

type disequality = Raw.t Tree.t
type disequalities = disequality Tree.t Tree.t
type reifier = env -> Raw.t -> Raw.t
type prune = Raw.t * (reifier * (Raw.t -> bool))

type state =
  { env : env
  ; bindings : Raw.t Tree.t
  ; disequalities : disequalities
  ; prunes : prune list
  ; branch : int
  }

type 'stream waiter =
  { is_ready : unit -> bool
  ; resume : unit -> 'stream
  }

type stream =
  | Nil
  | Cons of state * stream
  | Thunk of (unit -> stream)
  | Waiting of stream waiter list

type goal = state -> stream

let wildcard_index = -42
let no_scope = -6

let blank =
  let env = { id = 0; next = 0 } in
  { env; bindings = Tree.empty; disequalities = Tree.empty; prunes = []; branch = 0 }

external variable_of : Raw.t -> variable = "%identity"
external term_of : variable -> Raw.t = "%identity"
external untyped : 'a -> 'b = "%identity"

let missing = Raw.int 0

(* What some versions of OCanren lack. The [open] hides those that this one has. *)
module Found = struct
  module Runconf = struct
    let do_occurs_check () = true
  end

  module PrunesControl = struct
    let is_exceeded () = true
    let incr () = ()
    let skipped_prunes () = 0
    let reset () = ()
  end

  let wc, only_head, condo2, debug_var, structural = missing, missing, missing, missing, missing

  open! OCanren

  let occurs_check () = Runconf.do_occurs_check () [@@inline]
  let check_is_due () = PrunesControl.is_exceeded ()
  let skip_check () = PrunesControl.incr ()
  let checks_skipped () = PrunesControl.skipped_prunes ()
  let reset_skips () = PrunesControl.reset ()
  let wc = untyped wc
  let only_head = untyped only_head
  let condo2 = untyped condo2
  let debug_var = untyped debug_var
  let structural = untyped structural
end
[@@ocaml.warning "-32-60-66"]

let unify = untyped OCanren.( === )
let diseq = untyped OCanren.( =/= )
let conj = untyped OCanren.( &&& )
let conde = untyped OCanren.conde
let all = untyped OCanren.( ?& )
let delay = untyped OCanren.delay
let call_fresh = untyped OCanren.call_fresh
let reify = untyped OCanren.reify
let wc = Found.wc
let only_head = Found.only_head
let debug_var = Found.debug_var
let structural = Found.structural
let occurs_check = Found.occurs_check
let check_is_due = Found.check_is_due
let skip_check = Found.skip_check
let checks_skipped = Found.checks_skipped
let reset_skips = Found.reset_skips

let sample =
  let seen = ref None in
  let query x state =
    seen := Some (x, state);
    untyped OCanren.failure state
  in
  (try ignore (OCanren.run OCanren.q (untyped query) (untyped ignore)) with _ -> seen := None);
  !seen

let variable_fields = 6
let variable_head = Raw.head_of 0 variable_fields

let anchor =
  match sample with
  | Some (x, _) when Raw.supported && not (Raw.is_int x) -> Raw.field x 0
  | _ -> missing

let is_variable x = (not (Raw.is_int x)) && Raw.head x = variable_head && Raw.field x 0 == anchor
[@@inline]

let variable env scope index value =
  term_of { anchor; query = env.id; index; value; scope; unequal = [] }
[@@inline]

let key env index = variable env no_scope index None [@@inline]

let standard_terms a b =
  [ Raw.of_value (OCanren.Std.( % ) (untyped a) (untyped b))
  ; Raw.of_value (OCanren.Std.pair (untyped a) (untyped b))
  ; Raw.of_value (OCanren.Std.nil ())
  ; Raw.of_value (OCanren.Std.some (untyped a))
  ; Raw.of_value (OCanren.Std.none ())
  ; Raw.of_value (OCanren.Std.nat 1)
  ]

let original = function
  | "unify" -> untyped unify
  | "diseq" -> untyped diseq
  | "conj" -> untyped conj
  | "disj" -> untyped OCanren.( ||| )
  | "conde" -> untyped conde
  | "all" -> untyped all
  | "success" -> untyped OCanren.success
  | "failure" -> untyped OCanren.failure
  | "delay" -> untyped delay
  | "call_fresh" -> untyped call_fresh
  | "one" -> untyped OCanren.Fresh.one
  | "two" -> untyped OCanren.Fresh.two
  | "three" -> untyped OCanren.Fresh.three
  | "four" -> untyped OCanren.Fresh.four
  | "five" -> untyped OCanren.Fresh.five
  | "wc" -> untyped wc
  | "only_head" -> untyped only_head
  | "condo2" -> Found.condo2
  | "debug_var" -> untyped debug_var
  | "structural" -> untyped structural
  | "mapo" -> untyped OCanren.Std.List.mapo
  | "foldro" -> untyped OCanren.Std.List.foldro
  | "filtero" -> untyped OCanren.Std.List.filtero
  | "lookupo" -> untyped OCanren.Std.List.lookupo
  | _ -> missing
