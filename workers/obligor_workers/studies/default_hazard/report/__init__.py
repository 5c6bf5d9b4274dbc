"""Findings, tables and figures."""
