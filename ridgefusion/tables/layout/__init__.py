"""From a file's cells to named columns of sample rows, with any second file joined."""
