"""The tests. docs/testing.md says what is where."""
