"""Made-up data with a known truth: the paper's studies and the playground."""
