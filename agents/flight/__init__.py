"""A flight: its agent, and the behaviour by which it answers an offer."""
