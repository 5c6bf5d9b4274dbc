"""The example, on a simulated bank."""
