"""Folds, metrics, tuning, and the harness that compares methods fairly."""
