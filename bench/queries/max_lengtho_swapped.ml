(* programs: fusion/max_lengtho_swapped.ml *)
let () = Measure.all ~group:`Known "scattered" (Measure.two (max_lengtho (Inputs.nats 400 8)))

let () =
  let m = Std.nat 2 and l = Std.nat 5 in
  Measure.first "lists" 100 (fun xs -> max_lengtho xs m l)
