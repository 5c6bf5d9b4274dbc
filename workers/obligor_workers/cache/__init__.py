"""How tasks store their outputs, and how later tasks read them back."""
