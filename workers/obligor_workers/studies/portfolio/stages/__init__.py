"""A module or a folder for each name in the progress bar."""
