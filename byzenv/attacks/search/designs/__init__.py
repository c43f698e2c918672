"""The search for instances, together with attacks on them."""
