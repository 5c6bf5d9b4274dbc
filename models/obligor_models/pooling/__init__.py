"""What pooling loan portfolios does to their losses: in history, resampled and simulated."""
