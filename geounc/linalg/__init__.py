"""Sparse Cholesky factorisation and selected inverse. Knows nothing of surveying."""
