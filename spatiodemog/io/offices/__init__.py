"""What one publisher's layout needs. Each is a function from a tidy frame to one that any table could be."""
