type mode =
  | Quiet
  | Off
  | Report
  | Strict

let stop message =
  prerr_endline ("ocanren-pd: " ^ message);
  exit 2

let mode =
  match Stdlib.Sys.getenv_opt "OCANREN_PD_RUNTIME" with
  | None | Some "" -> Quiet
  | Some "off" -> Off
  | Some "report" -> Report
  | Some "strict" -> Strict
  | Some other ->
    stop ("OCANREN_PD_RUNTIME is \"" ^ other ^ "\", and has to be off, report or strict")

type entry =
  { place : string
  ; mutable natively : int
  ; mutable otherwise : int
  ; mutable reason : string
  }

type verdict =
  | Undecided
  | Native
  | Declined

type t =
  { file : string
  ; verdicts : verdict array
  ; originals : Raw.t array  (** of the goals that are combinators, once they are [Native] *)
  ; entries : entry array  (** by goal *)
  }

let recalled = "a stream was read again, and gave the answers that it remembered"

let report file entries recalls () =
  let print { place; natively; otherwise; reason } =
    Stdlib.Printf.eprintf "ocanren-pd: %s:%s: native %d, OCanren %d%s\n"
      file place natively otherwise
      (if otherwise > 0 then ": " ^ reason else "")
  in
  Stdlib.Array.iter print entries;
  if !Goal.crossings > 0 then
    Stdlib.Printf.eprintf
      "ocanren-pd: %s: calls from native code of goals that are not compiled: %d\n"
      file !Goal.crossings;
  if !recalls > 0 then Stdlib.Printf.eprintf "ocanren-pd: %s: %s: %d\n" file recalled !recalls;
  flush stderr

let create file places owners =
  let entries =
    Stdlib.Array.map (fun place -> { place; natively = 0; otherwise = 0; reason = "" }) places
  in
  let count = Stdlib.Array.length owners in
  let recalls = ref 0 in
  if mode == Report then at_exit (report file entries recalls);
  Outlet.on_recall :=
    (fun () -> if mode == Strict then stop (file ^ ": " ^ recalled) else incr recalls);
  { file
  ; verdicts = Stdlib.Array.make count Undecided
  ; originals = Stdlib.Array.make count Host.missing
  ; entries = Stdlib.Array.map (Stdlib.Array.get entries) owners
  }

let decide t goal learn =
  if Stdlib.Array.get t.verdicts goal == Undecided then begin
    let entry = Stdlib.Array.get t.entries goal in
    let obstacle =
      if mode == Off then Some "it is turned off"
      else (
        match Stdlib.Lazy.force Probe.mismatch with
        | None -> Layout.learning learn
        | mismatch -> mismatch)
    in
    match obstacle with
    | None -> Stdlib.Array.set t.verdicts goal Native
    | Some reason ->
      if mode == Strict then stop (t.file ^ ":" ^ entry.place ^ " cannot run natively: " ^ reason);
      entry.reason <- reason;
      Stdlib.Array.set t.verdicts goal Declined
  end;
  Stdlib.Array.get t.verdicts goal == Declined

let declines t goal learn = Stdlib.Array.unsafe_get t.verdicts goal != Native && decide t goal learn
[@@inline]

let counting_native entry goal =
  let count () = entry.natively <- entry.natively + 1 in
  Goal.before count goal

let native t goal it =
  if mode == Report then counting_native (Stdlib.Array.get t.entries goal) it else it
[@@inline]

let plain t goal it =
  if mode != Report then it
  else begin
    let entry = Stdlib.Array.get t.entries goal in
    fun state ->
      entry.otherwise <- entry.otherwise + 1;
      it state
  end

let compare_with_original t goal name value =
  let replaced = (not (decide t goal ignore)) && value == Host.original name in
  let entry = Stdlib.Array.get t.entries goal in
  if mode != Report then (if replaced then Stdlib.Array.set t.originals goal value)
  else if replaced then entry.natively <- entry.natively + 1
  else if value == Host.original name then entry.otherwise <- entry.otherwise + 1;
  replaced

let replaces t goal name value =
  (value == Stdlib.Array.unsafe_get t.originals goal && value != Host.missing)
  || compare_with_original t goal name value
[@@inline]
