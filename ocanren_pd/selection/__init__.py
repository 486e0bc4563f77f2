"""Making the candidates for an entry, and choosing among them."""
