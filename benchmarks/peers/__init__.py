"""Other solvers on the same instances. They come with the extra `bench`."""
