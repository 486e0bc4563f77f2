type mode =
  | Quiet
  | Off
  | Report
  | Strict
  | Record

let stop message =
  prerr_endline ("ocanren-pd: " ^ message);
  exit 2

let mode, record_file =
  match Stdlib.Sys.getenv_opt "OCANREN_PD_RUNTIME" with
  | None | Some "" -> Quiet, ""
  | Some "off" -> Off, ""
  | Some "report" -> Report, ""
  | Some "strict" -> Strict, ""
  | Some it when Stdlib.String.length it > 7 && Stdlib.String.sub it 0 7 = "record=" ->
    Record, Stdlib.String.sub it 7 (Stdlib.String.length it - 7)
  | Some other ->
    stop ("OCANREN_PD_RUNTIME is \"" ^ other ^ "\", and has to be off, report or strict")

let is_watched = mode == Report || mode == Record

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
  ; searches : (string * string, int ref) Stdlib.Hashtbl.t  (** by label and direction *)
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
  (* Files that share a runtime share this count. *)
  Goal.crossings := 0;
  if !recalls > 0 then Stdlib.Printf.eprintf "ocanren-pd: %s: %s: %d\n" file recalled !recalls;
  flush stderr

(* Other files and processes append to the same record, so each line is one write. *)
let record file entries searches () =
  match open_out_gen [ Open_append; Open_creat; Open_binary ] 0o666 record_file with
  | exception Sys_error cause -> stop ("cannot record the run: " ^ cause)
  | channel ->
    let line fields =
      output_string channel (Stdlib.String.concat "\t" (file :: fields) ^ "\n");
      flush channel
    in
    let entry { place; natively; reason; _ } =
      if natively > 0 then line [ "ran"; place ];
      if reason <> "" then line [ "declined"; place; reason ]
    in
    let search (label, direction) count =
      line [ "searched"; string_of_int !count; direction; label ]
    in
    Stdlib.Array.iter entry entries;
    Stdlib.Hashtbl.iter search searches;
    close_out channel

let create file places owners =
  let entries =
    Stdlib.Array.map (fun place -> { place; natively = 0; otherwise = 0; reason = "" }) places
  in
  let count = Stdlib.Array.length owners in
  let recalls = ref 0 and searches = Stdlib.Hashtbl.create 1 in
  if mode == Report then at_exit (report file entries recalls);
  if mode == Record then at_exit (record file entries searches);
  Outlet.on_recall :=
    (fun () -> if mode == Strict then stop (file ^ ": " ^ recalled) else incr recalls);
  { file
  ; verdicts = Stdlib.Array.make count Undecided
  ; originals = Stdlib.Array.make count Host.missing
  ; entries = Stdlib.Array.map (Stdlib.Array.get entries) owners
  ; searches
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

let counted t goal it =
  if mode == Report then counting_native (Stdlib.Array.get t.entries goal) it else it
[@@inline]

(* A goal that is built and never run costs time too, so a record has it. *)
let watched t goal it =
  if mode == Record then (Stdlib.Array.get t.entries goal).natively <- 1;
  counted t goal it

let native t goal it = if is_watched then watched t goal it else it [@@inline]

let observing t label start state args =
  let key = label, Direction.of_arguments state args in
  (match Stdlib.Hashtbl.find_opt t.searches key with
   | Some count -> incr count
   | None -> Stdlib.Hashtbl.add t.searches key (ref 1));
  start state args

let observed t label start = if mode == Record then observing t label start else start [@@inline]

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
  if not is_watched then (if replaced then Stdlib.Array.set t.originals goal value)
  else if replaced then entry.natively <- entry.natively + 1
  else if value == Host.original name then entry.otherwise <- entry.otherwise + 1;
  replaced

let replaces t goal name value =
  (value == Stdlib.Array.unsafe_get t.originals goal && value != Host.missing)
  || compare_with_original t goal name value
[@@inline]
