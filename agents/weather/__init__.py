"""The weather agent and the built-in weather models."""
