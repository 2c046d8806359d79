"""Each paper as a short program on the public API."""
