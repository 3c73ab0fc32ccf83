"""Lab files as tables in canonical units: reading, checking, writing, and the data sets."""
