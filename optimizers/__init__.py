"""The offer problem and its sequencers. They know no simulation."""
