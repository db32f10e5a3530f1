format: 1
name: causes
cycle: 10ms
max_cycle: 10s
logic: [plc.xml, blocks.st]
stations:
  rack:
    channel: udp://192.0.2.7:7400
    connections:
      desk:
        profile: plain
        inputs: [a, b]
        outputs: [error, enabled, own, negated, watched, held, early, overruled, latched]
