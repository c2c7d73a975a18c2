"""Semi-analytic solutions that share no code with `bem`, and tables from them."""
