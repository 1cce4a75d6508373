"""Sparkplug B: its payloads, what its nodes have announced, and the readings in their messages."""
