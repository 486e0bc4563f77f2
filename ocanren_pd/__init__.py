"""Specialize OCanren relations by partial deduction."""
