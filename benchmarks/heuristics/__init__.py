"""Ordinary days beside other heuristics, which come with the extra `bench`."""
