"""Proofs by dynamic programming, under bounds from walks."""
