"""Asset correlation implied by a history of default counts, in the one-factor Gaussian model."""
