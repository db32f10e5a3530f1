format: 1
name: <b>cell</b>
cycle: 10ms
max_cycle: 10s
logic: [main.st]
writable: [main.divisor]
stations:
  rack:
    channel: udp://192.0.2.7:7400
    connections:
      io:
        profile: profisafe
        source: 1
        destination: 100
        watchdog: 2s
        inputs:
          - {name: estop_1, qualifier: 1.0}
          - {name: estop_2, qualifier: 1.1}
          - {name: run, qualifier: 1.2}
        outputs:
          - {name: motor, qualifier: 1.4}
        simulate: {estop_1: true, estop_2: true, run: true}
      desk:
        profile: plain
        inputs: [DI0, {name: AI0, type: INT, at: 2}]
        outputs: [DO0, DO1]
        names: {lamp: DO0, reset: DI0, level: AI0}
