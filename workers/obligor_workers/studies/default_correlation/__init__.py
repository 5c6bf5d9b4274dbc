"""Default-implied asset correlation and its effect on capital."""
