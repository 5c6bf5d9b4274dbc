"""The stage that fits each hazard."""
