"""Real-time kinematic positioning: what a design would give, and what observations do."""
