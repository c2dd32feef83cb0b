"""The front end: text → syntax tree → composed, checked model. It needs no data."""
