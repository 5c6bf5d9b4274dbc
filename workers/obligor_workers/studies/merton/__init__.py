"""Equity-implied asset correlation, after Lee, Lin, Chen and Chiu."""
