"""Reading users' tables: what a study asks for, and how files are made to fit."""
