"""Taking a job through its plan: what is left to do, and handing it to an engine."""
