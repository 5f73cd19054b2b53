"""A design, its lines of sight and its optimisation. Ends in a network."""
