"""Tests of one package each, laid out as `ocanren_pd` is."""
