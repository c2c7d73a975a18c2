"""The water inside a chamber, in its own axes: x seaward, and y along the face from the opening's middle."""
