(* programs: directions/*.ml *)
(* followed by: their own queries *)
module Answers = struct
  let all label goal = Measure.all ~group:`Directions label goal
  let confirmed label n goal = Measure.first ~group:`Directions label n goal
end
