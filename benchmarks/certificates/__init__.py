"""What certificates cost, and whether outside tools accept them."""
