"""The stage that gives each row of the panel its predictors, its default and its status."""
