"""Uncertainty for surveyors and metrologists."""

__version__ = "0.1.0"
