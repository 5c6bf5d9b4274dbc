"""What the forms for jobs and schedules are built from."""
