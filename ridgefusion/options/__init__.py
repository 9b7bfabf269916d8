"""What a user can choose, declared once for every front end."""
