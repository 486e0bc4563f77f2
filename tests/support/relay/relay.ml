(* Runs the pp_fresh that another compiler built. It has to print source text, because the binary
   syntax trees of two compilers differ. *)
let main () =
  let wants_text flag = not (List.mem flag [ "-dump-ast"; "--dump-ast"; "-as-pp"; "--as-pp" ]) in
  let flags = List.filter wants_text (List.tl (Array.to_list Sys.argv)) in
  exit (Sys.command (Filename.quote_command (Sys.getenv "OCANREN_PD_PP_FRESH") flags))
