"""Charts that are not maps."""
