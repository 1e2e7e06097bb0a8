"""Infer each item's class from a crowd's raw labels, with gold answers for some items or none."""
