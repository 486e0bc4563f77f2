"""Bytes on disk: encodings, markers, line directives and atomic writes."""
