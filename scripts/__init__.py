"""Commands that check the package and generate parts of the manual."""
