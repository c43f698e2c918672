"""One fixed ensemble of attacks against one algorithm."""
