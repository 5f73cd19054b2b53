"""The gama-local XML format of GNU Gama."""
