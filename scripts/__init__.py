"""Commands that generate parts of the manual."""
