"""What optional stops, a capacity, a shift and a break each cost in speed."""
