"""File formats. Each gives the same thing: cells by position, with their line numbers."""
