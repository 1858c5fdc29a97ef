"""Compiled inner loops. Plain arrays go in and out, and nothing here imports Sage."""
