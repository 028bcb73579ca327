"""Volatility models: one file a family."""
