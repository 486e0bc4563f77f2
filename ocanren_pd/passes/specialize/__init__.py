"""Partial deduction: one file for each strategy, on one driver."""
