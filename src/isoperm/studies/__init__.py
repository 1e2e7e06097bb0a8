"""These modules compute the workflow's experiments, slopes and verdicts, as tidy frames."""
