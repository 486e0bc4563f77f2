"""Random dune projects."""
