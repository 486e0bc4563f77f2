"""The way through a file, the same for every language and back end: see `pipeline.py`."""
