"""Runs and registered models, kept by MLflow.

MLflow takes seconds to import, so it is imported only to write, or to reach a server.
"""
