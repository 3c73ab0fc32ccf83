"""The `pvtml` command. Commands import what they need when they run, so that help is instant."""

from pvtml.cli.app import main

__all__ = ["main"]
