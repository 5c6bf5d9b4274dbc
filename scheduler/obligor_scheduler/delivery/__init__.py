"""Sending results and alerts out: to tables, to folders, and to mail and chat."""
