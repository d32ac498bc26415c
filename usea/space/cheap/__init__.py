"""Cheap constraints: the forms that users give them in, and the region of the space that they leave."""
