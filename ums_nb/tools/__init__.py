"""Paths that a release made public. Each only forwards, and no new code imports it. Written by hand."""
