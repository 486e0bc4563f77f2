"""Writing Prolog."""
