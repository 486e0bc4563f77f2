"""Facts about a core program. Nothing here changes one."""
