"""Running the core: the interpreter, its costs, sample queries, and comparing answers."""
