"""Pressure telemetry: the cycles that a line has really seen, and readings over its working pressure."""
