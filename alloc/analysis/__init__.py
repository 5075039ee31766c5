"""Questions about a plan: why it wins, how sure that is, and what passengers see."""
