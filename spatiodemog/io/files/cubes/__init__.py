"""PC-Axis and JSON-stat, in which statistical offices publish a table of several dimensions.

pyaxis and pyjstat are not used. Both take a path for a web address and fetch it. pyaxis drops the codes, reads
neither ``KEYS`` nor ``CODEPAGE`` and prints as it goes; pyjstat gives codes or labels, never both, and drops the flags.
"""
