"""The relational core: terms, goals, unification, normal form. It imports nothing of ours."""
