"""Studies described by a config alone. ``head_to_head`` is one of them."""
