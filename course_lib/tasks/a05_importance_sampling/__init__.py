"""Tasks of assignment 5: weighted estimates, resampling, mixtures and a rare event."""
