"""Arguments and exit codes. Computes nothing."""
