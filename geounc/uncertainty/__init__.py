"""The general propagator, budgets, Monte Carlo and fits. Knows nothing of surveying."""
