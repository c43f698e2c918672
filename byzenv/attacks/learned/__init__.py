"""Adversaries trained by reinforcement learning."""
