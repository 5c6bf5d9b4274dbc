"""This package takes a job from how users state it, through its plan, to its result."""
