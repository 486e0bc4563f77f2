(* programs: fusion/mirror_twice.ml *)
let full depth = Inputs.tree ~node ~leaf:(fun i -> leaf !!i) depth
let () = Measure.all ~group:`Known "forward" (mirror_twiceo (full 10))

let () =
  let res = full 3 in
  Measure.first "backward" 1 (fun t -> mirror_twiceo t res)

let () = Measure.first "any" 300 (Measure.two mirror_twiceo)
