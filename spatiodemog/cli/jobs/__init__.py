"""What each command does: read, call the library, and hand the results over to be written."""
