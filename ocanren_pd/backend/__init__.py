"""From the core to text. The concrete syntax is in the templates."""
