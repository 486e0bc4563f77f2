"""Native code at run time."""
