"""`try`: building a copy of a project at each level, and running the user's command on each."""
