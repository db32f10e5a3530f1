format: 1
name: skips
cycle: 10ms
max_cycle: 10s
logic: [plc.xml]
stations:
  rack:
    channel: udp://192.0.2.7:7400
    connections:
      desk:
        profile: plain
        inputs: [a, jump, hold, leave]
        outputs: [skipped, gated, last]
