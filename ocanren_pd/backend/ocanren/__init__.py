"""Writing readable OCanren."""
