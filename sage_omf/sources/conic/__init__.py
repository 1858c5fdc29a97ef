"""Every level from one small genus, by the points of conics."""
