"""Reading pure Prolog."""
