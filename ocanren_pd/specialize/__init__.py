"""Partial deduction on the core: one driver, one process graph, and a file for each strategy."""
