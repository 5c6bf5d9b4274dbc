"""A job as steps, a step as tasks, and a task as a function of one small message."""
