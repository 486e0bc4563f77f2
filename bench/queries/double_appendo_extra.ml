(* programs: fusion/double_appendo_extra.ml *)
let ints = Inputs.ints
let () = Measure.all ~group:`Known "forward" (double_appendo (ints 400) (ints 100) (ints 1))

let () =
  let xs = ints 100 and res = ints 200 in
  Measure.all ~group:`Known "rest" (Measure.two (fun ys zs -> double_appendo xs ys zs res))

let () =
  let res = ints 100 in
  Measure.first "splits" 500 (Measure.three (fun xs ys zs -> double_appendo xs ys zs res))
