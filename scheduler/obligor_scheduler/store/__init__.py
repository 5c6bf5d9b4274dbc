"""The job store: the only truth about jobs, on SQLite or PostgreSQL."""
