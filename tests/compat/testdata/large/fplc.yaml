format: 1
name: large
cycle: 10ms
logic: [main.st]
