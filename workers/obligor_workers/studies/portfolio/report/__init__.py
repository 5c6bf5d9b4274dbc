"""The headline numbers, the summary, the findings and the figures."""
