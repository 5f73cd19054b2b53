"""STAR*NET data files and project files."""
