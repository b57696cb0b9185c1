"""A planner's own files: a table of stops, and tables or replies of travel times and costs.

`sheet` and `workbook` yield rows of text, `columns` understands their headers, and `cells` and
`moments` their values. `stops`, `matrices` and `periods` read one kind of table each, and `plan`
joins them on one `timeline`.
"""
