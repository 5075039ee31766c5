"""Long work shared among cores, or among machines."""
