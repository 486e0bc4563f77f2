"""Prolog, with SWI-Prolog as the judge."""
