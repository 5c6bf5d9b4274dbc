"""Merton's model: equity is a call on the firm's assets, struck at its debt."""
