"""Finding the relations and queries that are optimized one by one."""
