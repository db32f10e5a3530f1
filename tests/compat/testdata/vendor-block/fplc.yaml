# Only the embedder loads it.
format: 1
name: vendor-block
cycle: 10ms
logic: [main.st]
