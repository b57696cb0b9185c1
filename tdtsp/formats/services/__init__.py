"""Readers for what routing services send and take."""
