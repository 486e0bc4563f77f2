"""Writing the core as text: names and layout. The concrete syntax is in the templates."""
