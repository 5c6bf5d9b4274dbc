"""A job as users state it, and as it stands once accepted."""
