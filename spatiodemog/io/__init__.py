"""Users' files to panels, totals and weights; results to files."""
