"""The goal expressions of a file, each as a core goal around the plain OCaml in it."""
