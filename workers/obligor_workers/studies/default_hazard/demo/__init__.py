"""The example and its simulator."""
