format: 1
name: start_reset
cycle: 10ms
logic: [main.st]
stations:
  cabinet:
    channel: udp://192.0.2.7:7400
    connections:
      io:
        profile: profisafe
        source: 1
        destination: 100
        watchdog: 150ms
        inputs: [{name: a, qualifier: 1.0}, {name: b, qualifier: 1.1}]
        outputs: [motor]
        simulate: {a: true, b: true}
