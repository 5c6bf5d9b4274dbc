"""What a task does: read tables, run the stages of a study, write its report."""
