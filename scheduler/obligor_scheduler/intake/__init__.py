"""What is checked before a job or a schedule is accepted."""
