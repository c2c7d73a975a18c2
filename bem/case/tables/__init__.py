"""The tables of the case file. One that describes a class of the same name elsewhere ends in `Input`."""
