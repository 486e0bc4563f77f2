"""Running the core in OCanren's order: answers, their costs, and comparing two versions."""
