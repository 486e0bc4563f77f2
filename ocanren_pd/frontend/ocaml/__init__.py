"""Reading OCaml: `syntax`, then `scopes`, `evaluate` and `entries`, joined by `reader.py`."""
