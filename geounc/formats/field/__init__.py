"""Instrument downloads: one module per format, each giving a field book."""
