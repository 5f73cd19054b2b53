"""Points and observations, equations, starting values, datum, adjustment and statistics."""
