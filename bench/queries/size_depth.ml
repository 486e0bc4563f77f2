(* programs: fusion/size_depth.ml *)
let full depth = Inputs.tree ~node ~leaf:(fun i -> leaf !!i) depth
let () = Measure.all ~group:`Known "forward" (Measure.two (size_deptho (full 9)))

let () =
  let n = Std.nat 6 and d = Std.nat 4 in
  Measure.first "shapes" 8 (fun t -> size_deptho t n d)
