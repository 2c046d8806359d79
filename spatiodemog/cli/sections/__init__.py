"""The files, tables and parts of the report that each kind of result gives. Commands share them."""
