"""Tests of `ocanren_pd/adoption`."""
