"""Small passes that clean up after any strategy. Their programs have no barriers."""
