"""The language of `--where`, `--claim`, `--by` and `--maximise`: SQL, evaluated exactly."""
