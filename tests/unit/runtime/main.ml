(* Runs the tests of the module that the command line names, and prints a line for each. *)
let suites =
  [ "raw", Test_raw.tests
  ; "tree", Test_tree.tests
  ; "bindings", Test_bindings.tests
  ; "unify", Test_unify.tests
  ; "unequal", Test_unequal.tests
  ; "search", Test_search.tests
  ; "outlet", Test_outlet.tests
  ; "dive", Test_dive.tests
  ; "ledger", Test_ledger.tests
  ]

let () =
  Option.iter failwith (Lazy.force Probe.mismatch);
  let run (name, test) =
    Random.init 0;
    match test () with
    | () -> Printf.printf "ok: %s\n%!" name
    | exception e -> Printf.printf "FAILED: %s: %s\n%!" name (Printexc.to_string e)
  in
  List.iter run (List.assoc Sys.argv.(1) suites)
