"""Generators of random inputs, and a few seeds of each."""
