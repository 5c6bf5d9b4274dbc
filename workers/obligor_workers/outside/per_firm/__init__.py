"""The study that calls one function on each firm's rows."""
