"""Reading and writing files, whatever they hold: text, numbers and tables."""
