(* programs: paper/max_lengtho.ml *)
let () =
  let xs = Std.nat_list (List.init 100 (fun i -> i + 1)) in
  Measure.first ~group:`Paper "ascending" 1 (Measure.two (max_lengtho xs))

let () = Measure.all ~group:`Known "scattered" (Measure.two (max_lengtho (Inputs.nats 400 8)))

let () =
  let m = Std.nat 2 and l = Std.nat 4 in
  Measure.first "lists" 30 (fun xs -> max_lengtho xs m l)
