(* programs: applications/*.ml *)
(* followed by: their own queries *)
module Clock = struct
  let measure goal = Measure.all ~group:`Application "query" goal
end
