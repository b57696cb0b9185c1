"""Good tours, found quickly and without a proof."""
