"""What the explorer and the reports share: templates, the packing of data, and the interactive map."""
