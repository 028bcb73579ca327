"""Prices from files, downloads and bundled examples, and their returns."""
