"""Cells to observations: headers, numbers, dates, dimensions and hierarchy."""
