"""Provisional constants."""

OWN_ERROR = {
    "constant": -3.0,
    "size": -0.1,
    "turbulence": 0.6,
    "oddness": 0.2,
    "boom": 0.2,
}
SHARED_ERROR = {"size": 0.035, "widening": 1.1}
ERROR_SHAPE = {"widening": 0.8, "skew": 0.08, "tail": 0.1, "memory": 0.2, "likeness": 0.7}
