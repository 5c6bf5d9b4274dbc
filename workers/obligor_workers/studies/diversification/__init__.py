"""How much capital a pool of loan portfolios saves over its members standing alone."""
