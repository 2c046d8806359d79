"""Rows that are sums of other rows. Codes, order, indents and columns propose them, and the numbers decide."""
