"""Other tools' files of coefficients: a module for each format."""
