"""An airline's dispatcher: its agent, and the behaviour by which it runs its flights."""
