format: 1
name: conveyor
cycle: 10ms
max_cycle: 10s
logic: [plc.xml]
bind:
  "%QX0.0": desk.lamp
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
          - {name: estop, qualifier: 1.0}
          - {name: door, qualifier: 1.1}
          - {name: curtain, qualifier: 1.2}
        outputs:
          - {name: motor, qualifier: 1.4}
        simulate: {estop: true, door: true, curtain: true}
      desk:
        profile: plain
        inputs: [DI0, DI1, DI2]
        outputs: [DO0]
        names: {lamp: DO0, reset: DI0, start: DI1, halt: DI2}
