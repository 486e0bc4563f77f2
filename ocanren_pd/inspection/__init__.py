"""Seeing why the output can be trusted: running goals, comparing versions, drawing graphs."""
