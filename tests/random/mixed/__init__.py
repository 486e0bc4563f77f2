"""Random programs that mix relations with plain OCaml, for `tests/random/mixed/check.py`."""
