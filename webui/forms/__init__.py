"""What the larger forms offer, and the reading of what was entered in them."""
