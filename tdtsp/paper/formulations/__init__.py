"""The lower-bound formulations on a partially time-expanded network, a file for each kind."""
