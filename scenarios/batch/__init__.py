"""Which runs to make, who makes them, and the rows that they hand back."""
