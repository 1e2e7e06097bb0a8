"""What the workflow computes: experiments, slopes and verdicts, as tidy frames."""
