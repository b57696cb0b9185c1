"""A planner's own files: a table of stops, and tables or replies of travel times and costs.

`sheet` yields rows of text, from a file or from the `grid` of a `workbook`, of `frames` or of a
map's points. `headers` finds the `columns` by their `meanings` in the `vocabulary`. `stops`,
`long_table` (in `blocks`), `square_table` and `factor_table` read one kind of table each. `reader`
and `from_coordinates` give `roads`, `periods` makes profiles of those, and `plan` joins all on one
timeline, between the route's `ends`.
"""
