"""Numbers, units and angles as people write them."""
