"""The families of lazy constraints, a file each."""
