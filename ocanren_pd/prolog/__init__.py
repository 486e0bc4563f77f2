"""Prolog in and out. `pipeline` has the ways through."""
