"""Running the OCaml that builds goals, and lifting the goals to the core."""
