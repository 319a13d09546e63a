"""What proves a certificate: its evidence, seal and signature, and the checking of them."""
