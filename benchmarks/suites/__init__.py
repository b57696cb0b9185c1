"""The public files, solved and held against their known values and our targets."""
