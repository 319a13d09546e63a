"""What people decide about a lot: voids, moves, dispositions and signatures."""
