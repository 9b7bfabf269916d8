"""What casts doubt on held-out predictions. A new check is a function, listed in ``review.py``."""
