"""Tests that compile the output and run it."""
