type side =
  | Deep
  | Fair

(* For as long as only one side has answered, its answers are just listed. After that, a table says
   how much more often each has come from the depth-first search than from the fair one. *)
type book =
  | Blank
  | Listed of side * State.t list
  | Leads of (string, int) Stdlib.Hashtbl.t

type t =
  { outer : unit -> Raw.t list
  ; mutable book : book
  }

let create outer = { outer; book = Blank }
let clear t = t.book <- Blank
let sign side = if side == Deep then 1 else -1

(* The same string for two answers that differ only in the numbers of their variables. *)
let fingerprint outer s =
  let text = Stdlib.Buffer.create 64 and names = ref Tree.empty and count = ref 0 in
  let rec digits n =
    Stdlib.Buffer.add_uint8 text (if n lsr 7 = 0 then n else n lor 128);
    if n lsr 7 <> 0 then digits (n lsr 7)
  in
  let number kind n =
    Stdlib.Buffer.add_char text kind;
    digits n
  in
  let name x =
    let index = (Host.variable_of x).Host.index in
    if index <> Host.wildcard_index && Tree.find index 0 !names = 0 then begin
      incr count;
      names := Tree.add x !count !names
    end;
    number 'v' (Tree.find index 0 !names)
  in
  let rec visit = function
    | [] -> ()
    | x :: todo ->
      let x = State.walk s x and todo = ref todo in
      if Raw.is_int x then number 'i' (Raw.to_value x)
      else if Host.is_variable x then name x
      else if Raw.is_node (Raw.head x) then begin
        number 'c' (Raw.head x);
        for i = Raw.size x - 1 downto 0 do
          todo := Raw.field x i :: !todo
        done
      end
      else if Raw.is_string x then begin
        number 's' (Stdlib.String.length (Raw.to_value x));
        Stdlib.Buffer.add_string text (Raw.to_value x)
      end
      else begin
        (* Adding zero makes the two zeros one. *)
        number 'f' 0;
        Stdlib.Buffer.add_int64_le text (Stdlib.Int64.bits_of_float (Raw.to_value x +. 0.))
      end;
      visit !todo
  in
  visit outer;
  if !count > 0 then
    Stdlib.List.iter
      (fun (a, b) -> if not (Unequal.is_certain s a b) then visit [ a; b ])
      s.State.store.State.stated;
  Stdlib.Buffer.contents text

let enter t leads ~keep side answer =
  let key = fingerprint (t.outer ()) answer and sign = sign side in
  let before = try Stdlib.Hashtbl.find leads key with Not_found -> 0 in
  if before + sign = 0 then Stdlib.Hashtbl.remove leads key
  else if keep || before * sign < 0 then Stdlib.Hashtbl.replace leads key (before + sign);
  before * sign >= 0

let rec admit t ~rival side answer =
  match t.book with
  | Blank ->
    if rival then t.book <- Listed (side, [ answer ]);
    true
  | Listed (lister, earlier) when lister == side ->
    t.book <- (if rival then Listed (side, answer :: earlier) else Blank);
    true
  | Listed (lister, earlier) ->
    let leads = Stdlib.Hashtbl.create 16 in
    Stdlib.List.iter (fun it -> ignore (enter t leads ~keep:true lister it)) earlier;
    t.book <- Leads leads;
    admit t ~rival side answer
  | Leads leads ->
    ((not rival) && Stdlib.Hashtbl.length leads = 0) || enter t leads ~keep:rival side answer

let forget t side =
  match t.book with
  | Listed (lister, _) when lister == side -> clear t
  | Leads leads ->
    Stdlib.Hashtbl.filter_map_inplace
      (fun _ lead -> if lead * sign side > 0 then None else Some lead) leads
  | Blank | Listed _ -> ()
