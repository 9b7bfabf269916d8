"""What each column is for, and which give the class away."""
