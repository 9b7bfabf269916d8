"""Whole jobs, shared by the dashboard and the command line."""
