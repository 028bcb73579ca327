"""Tails: one file a family."""
