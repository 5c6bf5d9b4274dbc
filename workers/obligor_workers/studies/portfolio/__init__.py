"""The capital that a loan book needs, and why that is not the figure of Basel's formula."""
