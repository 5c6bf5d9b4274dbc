"""Turning the simulations into the tables that users get."""
