"""A job's result is published by its last task, opened later, and exported to a folder."""
