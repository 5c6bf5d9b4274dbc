"""The loss rate of a large loan portfolio under one risk factor (Vasicek 2002), and its fits."""
