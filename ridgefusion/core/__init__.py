"""The mathematics, on numpy and scipy alone."""
