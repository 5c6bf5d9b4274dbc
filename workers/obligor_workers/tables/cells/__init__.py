"""From the cells of one column to typed values, however they are spelt."""
