"""The sea round vertical walls, solved in plan."""
