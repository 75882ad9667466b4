"""The SimPy world of runways and fixes. It knows no agent."""
