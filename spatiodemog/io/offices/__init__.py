"""What one publisher's layout needs."""
