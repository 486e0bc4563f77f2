"""Random programs that mix relations with plain OCaml, for `tests/random_mixed.py`."""
