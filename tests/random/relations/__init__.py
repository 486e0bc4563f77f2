"""Random pure relations, as native code."""
