"""The opponents: the algorithms of the paper, their rivals, and the adapter for a user's own."""
