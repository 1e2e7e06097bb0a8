"""What the commands of :mod:`isoperm.cli` do, imported only once one is chosen."""
