"""Financial-statement VaR, and what it says about credit ratings."""
