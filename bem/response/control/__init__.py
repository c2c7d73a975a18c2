"""Finding the coefficients of PTOs that depend on the waves: matched ones, and orifices."""
