"""Proofs that stop and go on, or are spread over workers."""
