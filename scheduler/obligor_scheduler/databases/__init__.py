"""The users' own databases, which jobs read from and deliver to."""
