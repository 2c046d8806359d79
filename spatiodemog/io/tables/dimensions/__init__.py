"""Where an area has several rows for a date: what tells them apart, and which of them count each person once."""
