"""Tests of VaR and ES forecasts against the losses that came, and the ranking of methods."""
