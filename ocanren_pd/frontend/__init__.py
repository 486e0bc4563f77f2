"""From text to the core."""
