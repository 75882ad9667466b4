"""Many runs of one scenario: their plan, what executes it, and where the results go."""
