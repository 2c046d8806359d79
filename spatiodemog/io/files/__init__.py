"""Bytes to cells or shapes. Nothing here knows of population."""
