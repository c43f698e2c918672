"""Provide what Gymnasium and stable-baselines3 need: spaces, observations, batches and rendering."""
