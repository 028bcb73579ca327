"""Whole tasks: comparisons, reports and the published studies."""
