(* programs: fusion/map_size.ml *)
let full depth = Inputs.tree ~node ~leaf:(fun i -> leaf (Std.nat (i mod 10))) depth
let () = Measure.all ~group:`Known "forward" (map_sizeo (full 9))

let () =
  let n = Std.nat 6 in
  Measure.first "shapes" 16 (fun t -> map_sizeo t n)
