"""The mathematics: arrays in, frozen results out. No files and no jobs."""
