(* [__] under ppx_wildcard. The .expected file is recorded from real OCanren. *)
open OCanren
open OCanren.Std

let goal q = fresh (a b) (q === pair a b) (pair a __ === pair (pair __ __) b) (b =/= some __)
let () = Stream.iter print_endline (run q goal (fun answer -> answer#reify Transcript.show))
