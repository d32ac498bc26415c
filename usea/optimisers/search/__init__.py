"""The search of USEA+: where it is centred, which move goes next, and when it starts afresh."""
