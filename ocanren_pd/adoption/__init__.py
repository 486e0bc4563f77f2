"""Setting a dune project up to be optimized at build time, and the steps that its build runs."""
