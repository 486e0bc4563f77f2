"""What dune makes of a project: which modules a file can name, and how it is compiled."""
