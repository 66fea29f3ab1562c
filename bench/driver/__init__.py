"""Schedules the harness and the peers, checks their answers, and tabulates the results."""
