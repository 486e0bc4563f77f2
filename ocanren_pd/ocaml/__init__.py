"""Reading OCaml: from source text, through scopes and values, to the core."""
