"""Tables in, verdicts out. A claim is a function of the studies that its arguments name."""
