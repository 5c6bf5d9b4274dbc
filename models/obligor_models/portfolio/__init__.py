"""A loan book's one-year loss under the factor model of Vasicek and CreditMetrics."""
