"""One module per file format, and the job file."""
