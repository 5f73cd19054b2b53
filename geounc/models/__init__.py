"""Total-station models: plain functions of numbers, quantities or uncertain values."""
