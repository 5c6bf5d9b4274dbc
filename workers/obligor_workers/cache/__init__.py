"""Tasks store their outputs through this package, and later tasks read them back."""
