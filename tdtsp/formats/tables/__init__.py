"""A planner's own files: a table of stops, and tables or replies of travel times and costs.

`sheet` and `workbook` yield rows of text, and `columns` understands their headers and values.
 `stops`, `long_table` and `square_table` read one kind of table each, the
last two into `roads`. `periods` makes profiles of those, and `plan` joins all on one `timeline`.
"""
