"""Readers for the public benchmark formats, in which a stop's name is its index."""
