"""What each name means, in this file and in those around it."""
