"""Our own estimator, which is the default of :func:`isoperm.fit`."""
