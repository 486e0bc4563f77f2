type t =
  | Immediate
  | Block of t
[@@ocaml.warning "-37"]

external of_value : 'a -> t = "%identity"
external to_value : t -> 'a = "%identity"
external is_int : t -> bool = "%obj_is_int"
external int : int -> t = "%identity"
external repr : t -> Stdlib.Obj.t = "%identity"
external backend : unit -> Stdlib.Sys.backend_type = "%backend_type"
external half_word : t -> int -> int32 = "%caml_string_get32u"
external set_byte : t -> int -> int -> unit = "%bytes_unsafe_set"

let supported =
  Stdlib.Sys.word_size = 64
  && (not Stdlib.Sys.big_endian)
  && (backend () == Stdlib.Sys.Native || backend () == Stdlib.Sys.Bytecode)

(* The word before a block holds its tag, two bits for the collector, and its size. [Obj.tag]
   reads it through a call into C, which would take most of the time of a unification. *)
let header_offset = -8
let tag_mask = 255
let size_shift = 10
let head_mask = 0xffff_fcff
let last_node_tag = 243
let head_of tag size = (size lsl size_shift) lor tag [@@inline]
let size_in head = head lsr size_shift [@@inline]
let size x = Stdlib.Array.length (to_value x : t array) [@@inline]

let head x =
  if backend () == Stdlib.Sys.Native
  then Stdlib.Int32.to_int (half_word x header_offset) land head_mask
  else head_of (Stdlib.Obj.tag (repr x)) (size x)
[@@inline]

let is_node head = head land tag_mask <= last_node_tag [@@inline]
let string_tag = 252
let is_string x = head x land tag_mask = string_tag [@@inline]
let is_atom x = is_string x || head x land tag_mask = Stdlib.Obj.double_tag [@@inline]

let check_atom x =
  if not (is_atom x) then
    invalid_arg ("OCanren fatal: invalid value tag (" ^ string_of_int (head x land tag_mask) ^ ")")

let same_atom a b =
  if is_string a && is_string b then a == b || Stdlib.String.equal (to_value a) (to_value b)
  else begin
    check_atom a;
    check_atom b;
    (not (is_string a || is_string b)) && (to_value a : float) = to_value b
  end

let field x i = Stdlib.Array.unsafe_get (to_value x : t array) i [@@inline]
let set_field x i y = Stdlib.Array.unsafe_set (to_value x : t array) i y [@@inline]

(* An array is mutable, so no compiler shares it or remembers its tag. *)
let node head (fields : t array) =
  let x = of_value fields in
  if head land tag_mask <> 0 then set_byte x header_offset head;
  x
[@@inline]

let node1 head a = node head [| a |] [@@inline]
let node2 head a b = node head [| a; b |] [@@inline]
let node3 head a b c = node head [| a; b; c |] [@@inline]

let map_fields f context x =
  let a = f context (field x 0) in
  match size x with
  | 1 -> if a == field x 0 then x else node1 (head x) a
  | 2 ->
    let b = f context (field x 1) in
    if a == field x 0 && b == field x 1 then x else node2 (head x) a b
  | count ->
    let result = ref x in
    for i = 0 to count - 1 do
      let y = if i = 0 then a else f context (field x i) in
      if y != field x i then begin
        if !result == x then result := of_value (Stdlib.Obj.dup (repr x));
        set_field !result i y
      end
    done;
    !result

let seal (mark : int) payload f =
  Stdlib.Sys.opaque_identity (fun x ->
    ignore (Stdlib.Sys.opaque_identity mark);
    f payload x)
[@@inline never]

(* Where a compiler puts a closure's variables is found by looking at one. They come last. *)
let captured = 3
let sample_mark = 0x5ea1
let sample_payload = ref ()
let sample = of_value (seal sample_mark sample_payload (fun _ () -> ()))

let offset_of wanted =
  let found = ref (-1) in
  if supported then
    for i = max 1 (size sample - captured) to size sample - 1 do
      if field sample i == wanted then found := i
    done;
  !found

let mark_offset = offset_of (int sample_mark)
let payload_offset = offset_of (of_value sample_payload)
let seals_hold = mark_offset >= 0 && payload_offset >= 0
let sealed_head = if seals_hold then head sample else 0

let is_sealed mark f = head (of_value f) = sealed_head && field (of_value f) mark_offset == int mark
[@@inline]

let payload f = to_value (field (of_value f) payload_offset) [@@inline]
