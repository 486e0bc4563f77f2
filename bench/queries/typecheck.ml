(* programs: paper/typecheck_*.ml *)
let num n = iconst (Std.nat n)
let yes () = bconst !!true
let nth i = var (Std.nat i)

(* A term of type int that uses every construct, under one binding of an int. *)
let rec sample depth =
  if depth = 0 then nth 0
  else (
    let t = sample (depth - 1) in
    if_ (eq (lt t (num 2)) (yes ())) (let_ (mult t (num 3)) (nth 0)) (plus t (nth 0)))

let () = Measure.first ~group:`Paper ~slow:true "terms" 1000 closed_int
let () = Measure.first "small terms" 100 closed_int

let () =
  let term = let_ (num 1) (sample 5) in
  Measure.all ~group:`Known "check" (fun _ -> closed_int term)

let () = Measure.all "infer" (typechecko (Std.nil ()) (let_ (num 1) (sample 5)))

(* Which of six variables of either type may stand in each place. *)
let () =
  let bind body = List.fold_right let_ [ num 0; yes (); num 1; num 2; yes (); num 3 ] body in
  let body i j k = if_ (var i) (plus (var j) (var k)) (let_ (num 1) (sample 1)) in
  Measure.all ~group:`Known "indices" (Measure.three (fun i j k -> closed_int (bind (body i j k))))

(* Ill-typed terms: a checker that lets one through shows here. *)
let () =
  let late term = let_ (let_ (num 1) (sample 4)) term in
  let terms =
    [ late (yes ())
    ; let_ (num 0) (yes ())
    ; let_ (yes ()) (let_ (plus (yes ()) (yes ())) (num 0))
    ; late (if_ (num 0) (num 1) (num 2))
    ]
  in
  Measure.all ~group:`Known "reject" (fun _ -> conde (List.map closed_int terms))
