"""The paper's statements, the checks that could refute them, and the verdicts."""
