"""The other published methods. Each scores a lattice its own way, and all share the decoder."""
