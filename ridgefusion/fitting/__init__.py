"""The work of a fit. It needs neither scikit-learn nor pandas, so workers start quickly."""
