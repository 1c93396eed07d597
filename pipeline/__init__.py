"""Studies: specs, shards, execution, storage, tracking and the command line."""
