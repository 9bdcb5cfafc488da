"""Writing a proof in VeriPB's format."""
