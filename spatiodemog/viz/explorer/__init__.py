"""The interactive weights explorer, as an HTML page and as a Jupyter widget.

Python ships centres, first-order contiguity and columns of data. A worker in the page (js/engine) finds the
neighbours and computes Moran's I, LISA and least-squares fits when they are asked for. Models that it cannot fit,
such as those by maximum likelihood, are fitted here beforehand.
"""
