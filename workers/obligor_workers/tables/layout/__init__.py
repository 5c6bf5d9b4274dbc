"""This package works out where a file keeps what a study asks for."""
