"""How each kind of reasoning justifies itself in a certificate. None of it runs without one."""
