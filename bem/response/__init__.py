"""Linear systems on a database: air chambers, power take-offs, joints, moorings and sea states."""
