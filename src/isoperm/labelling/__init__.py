"""From a crowd's raw labels to each item's class, with gold answers for some items or none."""
