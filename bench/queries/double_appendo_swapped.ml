(* programs: fusion/double_appendo_swapped.ml *)
let ints = Inputs.ints

let () =
  let res = ints 80 in
  Measure.all ~group:`Known "splits" (Measure.three (fun xs ys zs -> double_appendo xs ys zs res))

let () =
  let ys = Std.list inj [ 60; 61 ] and res = ints 100 in
  Measure.all ~group:`Known "around" (Measure.two (fun xs zs -> double_appendo xs ys zs res))

let () = Measure.first "forward" 1 (double_appendo (ints 100) (ints 10) (ints 1))
