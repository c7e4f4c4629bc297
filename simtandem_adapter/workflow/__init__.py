"""From the user's files to the results: one run in a pipeline, or an experiment as tasks."""
