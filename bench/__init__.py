"""The benchmark: `python -m bench` from the root of a checkout. See docs/benchmarks.md."""
