"""The Mesa agents, their utilities and policies, their messages, and the model."""
