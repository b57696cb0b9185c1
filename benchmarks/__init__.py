"""Measurements of tdtsp, for Linux. Run them from the root of the checkout; each has a --help.

pytest benchmarks                           Set 1, the vector sweep and the batch, in this process
python -m benchmarks.suites                 the public files against their known values
python -m benchmarks.scaling                generated instances of growing size
python -m benchmarks.peers                  beside HiGHS, DIDPPy and PyVRP
python -m benchmarks.branch_and_cut_alone   the paper's sets without the labelling
python -m benchmarks.paper_tables           the paper's methods beside its published counts
"""
