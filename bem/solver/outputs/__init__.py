"""From potentials to the database's coefficients and fields."""
