"""Questions about plans: which is best, why it wins, how sure that is, and what passengers see."""
