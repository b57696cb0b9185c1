"""Times as people write them, in a table's cell or in a `Stop`, and their place on one axis."""
