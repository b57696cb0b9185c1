"""The steps of a solve: choosing a method, timing the tour, and reporting the result."""
