format: 1
name: test
cycle: 10ms
max_cycle: 1s
logic: [main.st]
writable: [main.setpoint, main.divisor]
stations:
  rack:
    channel: image
    connections:
      io: {profile: profisafe, source: 1, destination: 100, watchdog: 150ms, slot: 3, inputs: [estop], outputs: [motor]}
      panel: {profile: plain, inputs: [button], outputs: [lamp]}
