"""The interactive weights explorer, as an HTML page and as a Jupyter widget.

Python finds the neighbours and fits the models for every choice beforehand. The page computes only what
depends on the mapped variable: spatial lags, Moran's I and LISA.
"""
