"""What is learnt from the training rows before a method sees them."""
