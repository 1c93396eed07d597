"""The ways to search. Each is a `step` in `task.STEPS`, or an `attempt` in `attempt.ATTEMPTS`."""
