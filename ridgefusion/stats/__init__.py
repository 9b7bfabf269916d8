"""Statistics on plain arrays: intervals, tests, and the measures of a prediction."""
