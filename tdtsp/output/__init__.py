"""What people and other programs read of a plan: text, files and pictures."""
