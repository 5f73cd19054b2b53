"""One module for each kind of file that ``--out`` writes."""
