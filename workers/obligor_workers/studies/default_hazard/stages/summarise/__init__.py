"""The stage that turns the fits into tables and warnings."""
