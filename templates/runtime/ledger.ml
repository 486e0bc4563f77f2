type side =
  | Deep
  | Fair
  | Waiting

(* For as long as only one side has answered, its answers are just listed. After that, a table says
   of each answer how many more times it has come out than each side has found it. *)
type book =
  | Blank
  | Listed of side * State.t list
  | Behind of (string, int array) Stdlib.Hashtbl.t

type t =
  { outer : unit -> Raw.t list
  ; mutable book : book
  ; mutable searching : side list
  }

let all = [ Deep; Fair; Waiting ]
let create outer = { outer; book = Blank; searching = all }

let place = function
  | Deep -> 0
  | Fair -> 1
  | Waiting -> 2

(* The same string for two answers that differ only in the numbers of their variables, and in the
   order of their disequalities. *)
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
  let shown = Stdlib.Buffer.contents text and shown_names = !names and shown_count = !count in
  let disequality (a, b) =
    Stdlib.Buffer.clear text;
    names := shown_names;
    count := shown_count;
    if not (Unequal.is_certain s a b) then visit [ a; b ];
    Stdlib.Buffer.contents text
  in
  match s.State.store.State.stated with
  | _ :: _ as stated when shown_count > 0 ->
    let sorted = Stdlib.List.sort Stdlib.String.compare (Stdlib.List.rev_map disequality stated) in
    Stdlib.String.concat "" (shown :: sorted)
  | _ -> shown

let has_rival t side =
  match t.searching with
  | [ only ] -> only != side
  | others -> others != []

let is_settled behind = Stdlib.Array.for_all (fun count -> count = 0) behind

let enter t table side answer =
  let key = fingerprint (t.outer ()) answer in
  let known = Stdlib.Hashtbl.find_opt table key in
  let behind = Stdlib.Option.value known ~default:[| 0; 0; 0 |] in
  let add side n = Stdlib.Array.set behind (place side) (Stdlib.Array.get behind (place side) + n) in
  let is_new = Stdlib.Array.get behind (place side) = 0 in
  if is_new then Stdlib.List.iter (fun it -> if it != side then add it 1) t.searching
  else add side (-1);
  (match known with
   | None -> if not (is_settled behind) then Stdlib.Hashtbl.add table key behind
   | Some _ -> if is_settled behind then Stdlib.Hashtbl.remove table key);
  is_new

let rec admit t side answer =
  match t.book with
  | Blank ->
    if has_rival t side then t.book <- Listed (side, [ answer ]);
    true
  | Listed (lister, earlier) when lister == side ->
    t.book <- (if has_rival t side then Listed (side, answer :: earlier) else Blank);
    true
  | Listed (lister, earlier) ->
    let table = Stdlib.Hashtbl.create 16 in
    Stdlib.List.iter (fun it -> ignore (enter t table lister it)) earlier;
    t.book <- Behind table;
    admit t side answer
  | Behind table ->
    (Stdlib.Hashtbl.length table = 0 && not (has_rival t side)) || enter t table side answer

let retire t side =
  if Stdlib.List.memq side t.searching then begin
    t.searching <- Stdlib.List.filter (fun it -> it != side) t.searching;
    match t.book with
    | Listed (lister, _) -> if not (has_rival t lister) then t.book <- Blank
    | Behind table ->
      let without _ behind =
        Stdlib.Array.set behind (place side) 0;
        if is_settled behind then None else Some behind
      in
      Stdlib.Hashtbl.filter_map_inplace without table
    | Blank -> ()
  end

let restart t =
  t.book <- Blank;
  t.searching <- all
