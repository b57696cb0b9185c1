"""Measurements of tdtsp, for Linux. Run them from the root of the checkout; each has a --help.

python -m benchmarks.manual                 all that the manual reports, written into its pages
python -m benchmarks.tours                  how good the tour is after a short time
python -m benchmarks.gaps                   the gap reported on ordinary days
python -m benchmarks.heuristics             ordinary days, beside four heuristics at equal time
python -m benchmarks.orienteering           optional stops: profit beside PyVRP, and proofs
python -m benchmarks.rules                  what optional stops, loads, a shift and a break cost
python -m benchmarks.trips                  the fit to past trips, and plans that hold
python -m benchmarks.under_way              the closest plan, and planning again after a delay
python -m benchmarks.suites                 proofs: the public files against their known values
python -m benchmarks.optima                 adds the unpublished optima to optima.csv
python -m benchmarks.peers                  proofs beside HiGHS, DIDPPy and CP-SAT
python -m benchmarks.methods                what each method and a second thread add
python -m benchmarks.scaling                generated instances of growing size
python -m benchmarks.branch_and_cut_alone   the paper's sets without the labelling
python -m benchmarks.paper_tables           the paper's methods beside its published counts
python -m benchmarks.long_proofs            going on from checkpoints, and one search on workers
pytest benchmarks                           Set 1, the paper's tables, the sweep and the batch

They need only the public instances. Where --data also has expected/, they check against its values.
"""
