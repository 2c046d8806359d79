"""Maps and charts. Each function returns a matplotlib figure; save it with `savefig` as PNG, SVG or PDF."""
