"""Random OCaml files, compiled before and after optimizing. See docs/testing.md."""
