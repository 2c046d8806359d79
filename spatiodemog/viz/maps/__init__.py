"""Fixed maps."""
