(* programs: fusion/double_appendo_between.ml *)
let ints = Inputs.ints

let () =
  let xs = ints 500 and ys = ints 100 and other = ints 50 in
  Measure.all ~group:`Known "forward" (Measure.two (fun res n -> double_appendo xs ys ys res other n))

let () =
  let xs = ints 200 and res = ints 300 and n = Std.nat 50 in
  Measure.all ~group:`Known "rest"
    (Measure.three (fun ys zs other -> double_appendo xs ys zs res other n))
