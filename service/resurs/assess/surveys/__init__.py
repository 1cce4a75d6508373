"""Thickness and hardness readings as surveys, which the strength, the wall and the cracks all rest on."""
