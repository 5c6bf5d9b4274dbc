"""What a study asks of a table, and the settings with which a user says how to read it."""
