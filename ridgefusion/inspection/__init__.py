"""Looking into a fitted model and its table."""
