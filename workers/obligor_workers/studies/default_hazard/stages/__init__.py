"""A module or a folder for each stage, under the name that the progress bar shows."""
