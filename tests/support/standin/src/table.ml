(* The memory of a tabled relation. The first call with some arguments runs the relation and stores
   its answers. Later calls read them, and wait for more. *)
open State

(* Keys and answers are renamed into [Env.for_table], so variants are structurally equal. *)
module Terms = Hashtbl.Make (struct
  type t = Term.t

  let equal = ( = )
  let hash = Hashtbl.hash_param 256 256
end)

type entry =
  { mutable newest_first : Term.t list
  ; known : unit Terms.t
  }

type t = entry Terms.t

let create () : t = Terms.create 16

let snapshot args st =
  match answers st args with
  | [ answer ] -> Answer.rename (Env.for_table ()) answer
  | _ -> failwith "should not happen"

(* Adds disequalities that [st] has not seen. Bindings in place do not wake them. *)
let impose store st =
  Diseq.recheck st.env st.subst (List.rev (Term.Vars.bindings st.subst)) store
  |> Option.map (fun store -> { st with store = Diseq.union store st.store })

let recall args stored st =
  let answer = Answer.rename st.env stored in
  let* st = unify args (Answer.without_constraints answer) st in
  let state (a, b) store =
    match Diseq.add st.env Subst.empty a b store with
    | Some store -> store
    | None -> assert false
  in
  impose (List.fold_right state (Answer.constraints answer) Diseq.empty) st

(* Each round gives, newest first, the answers that came since the round before. *)
let read entry args st =
  let st = branching st in
  let rec round earlier =
    let present = entry.newest_first in
    let rec from = function
      | stored :: older as unread when unread != earlier ->
        (match recall args stored st with
         | Some st -> Stream.cons st (Stream.from_fun (fun () -> from older))
         | None -> from older)
      | _ ->
        Stream.suspend ~is_ready:(fun () -> entry.newest_first != present) (fun () -> round present)
    in
    from present
  in
  round []

let record entry args ~outer st =
  let answer = snapshot args st in
  if Terms.mem entry.known answer then Stream.nil
  else (
    Terms.add entry.known answer ();
    entry.newest_first <- answer :: entry.newest_first;
    Stream.of_list (Option.to_list (impose outer st)))

(* The relation runs without its caller's disequalities, which are put back in each answer. *)
let call (table : t) relation args st =
  let unconstrained = { st with store = Diseq.empty } in
  let key = snapshot args unconstrained in
  try read (Terms.find table key) args st with
  | Not_found ->
    let entry = { newest_first = []; known = Terms.create 16 } in
    Terms.replace table key entry;
    Stream.bind (relation args unconstrained) (record entry args ~outer:st.store)
