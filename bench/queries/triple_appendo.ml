(* programs: fusion/triple_appendo.ml *)
let ints = Inputs.ints

let () =
  Measure.all ~group:`Known "forward" (triple_appendo (ints 300) (ints 100) (ints 100) (ints 1))

let () =
  let ws = ints 200 and xs = ints 0 and res = ints 300 in
  Measure.all ~group:`Known "rest" (Measure.two (fun ys zs -> triple_appendo ws xs ys zs res))
