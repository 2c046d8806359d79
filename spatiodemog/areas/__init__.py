"""The panel, and where its areas lie."""
