"""Looking after the storage: what it holds, whether it is intact, and what can be deleted."""
