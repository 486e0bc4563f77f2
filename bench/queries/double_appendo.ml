(* programs: paper/double_appendo.ml *)
let zeros n = Std.nat_list (List.init n (fun _ -> 0))
let () = Measure.first ~group:`Paper "forward" 1 (double_appendo (zeros 700) (zeros 1) (zeros 1))

let () =
  let xs = Inputs.ints 200 and res = Inputs.ints 400 in
  Measure.all ~group:`Known "rest" (Measure.two (fun ys zs -> double_appendo xs ys zs res))

let () =
  let res = Inputs.ints 100 in
  Measure.first "splits" 500 (Measure.three (fun xs ys zs -> double_appendo xs ys zs res))
