"""From the core to OCaml functions over `templates/runtime/`, behind OCanren's interface."""
