# The files run in this order, which is not that of their names.
format: 1
name: files
cycle: 10ms
logic: [second.st, first.st]
