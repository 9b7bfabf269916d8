"""From what a user gives to the rows that an analysis uses."""
