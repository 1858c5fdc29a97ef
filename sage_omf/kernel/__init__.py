"""Compiled inner loops, one package for each subject. Plain arrays go in and out, and nothing here imports Sage."""
