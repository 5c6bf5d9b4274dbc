"""Studies from outside Obligor: finding those that are installed, and making one of a function."""
