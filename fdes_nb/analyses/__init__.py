"""Questions that take a plan and its data: checks, tests, rivals, trends, panels and levels."""
