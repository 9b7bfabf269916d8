"""Results to take away: CSV files, an HTML report and a Python script."""
