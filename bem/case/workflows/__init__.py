"""What can be done with a case: each joins the layers, and holds no physics."""
