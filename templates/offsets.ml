(* A script: it parses standard input, gives each position in the file that its argument names the
   byte offset that it has there, and writes the syntax tree as a preprocessor does. *)

let file = Sys.argv.(1)

let () =
  set_binary_mode_in stdin true;
  set_binary_mode_out stdout true

(* Before the module stands a line with the offset of each line of the file. *)
let starts = Array.of_list (List.map int_of_string (String.split_on_char ' ' (input_line stdin)))

let position (at : Lexing.position) =
  if at.pos_fname <> file || at.pos_lnum < 1 || at.pos_lnum > Array.length starts then at
  else begin
    let start = starts.(at.pos_lnum - 1) in
    { at with pos_bol = start; pos_cnum = start + at.pos_cnum - at.pos_bol }
  end

let location _ (at : Location.t) =
  { at with loc_start = position at.loc_start; loc_end = position at.loc_end }

let () =
  let mapper = { Ast_mapper.default_mapper with location } in
  let text = Lexing.from_channel stdin in
  Location.init text file;
  let tree = mapper.structure mapper (Parse.implementation text) in
  print_string Config.ast_impl_magic_number;
  output_value stdout file;
  output_value stdout tree
