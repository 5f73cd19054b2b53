"""Uncertainty for surveyors and metrologists."""
