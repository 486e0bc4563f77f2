"""From the core to OCaml functions over `templates/runtime.ml`, behind OCanren's interface."""
