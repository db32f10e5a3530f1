# A hydraulic press. Its remote I/O has three PROFIsafe modules, and an ordinary one for the panel.
format: 1
name: press
cycle: 10ms
max_cycle: 2s   # generous, so that a busy laptop does not fault it
logic: [press.st]

stations:
  cabinet:
    channel: udp://192.0.2.7:7400
    gsd: devices/fplc-demo-io.xml
    connections:
      io:
        profile: profisafe
        module: F-DI8
        slot: 1
        source: 1
        destination: 100
        watchdog: 150ms
        names: {estop: DI0, guard_a: DI1, guard_b: DI2, key: DI3}
        simulate: {estop: true, guard_a: true, guard_b: true}
      pressure:
        profile: profisafe
        module: F-AI4
        slot: 2
        source: 1
        destination: 101
        watchdog: 150ms
        names: {p1: AI0, p2: AI1, p3: AI2}
        simulate: {p1: 12000, p2: 12100, p3: 11900}
      out:
        profile: profisafe
        module: F-DO4
        slot: 3
        source: 1
        destination: 102
        watchdog: 150ms
        names: {ram: DO0, valve: DO1}
      panel:
        profile: plain
        module: DI8-DO8
        slot: 4
        names: {reset: DI0, acknowledge: DI1, reset_lamp: DO0, acknowledge_lamp: DO1}

# What fplc check, faults and report hold the project to. The figures are an example's, and certify nothing.
functions:
  emergency_stop:
    inputs: [io.estop]
    outputs: [out.ram]
    reset: [panel.reset]
    sil: 2
    process_safety_time: 600ms
    sensor_delay: 5ms
    actuator_delay: 60ms
  guard:
    inputs: [io.guard_a, io.guard_b]
    outputs: [out.ram]
    reset: [panel.reset]
    sil: 2
    process_safety_time: 600ms
    sensor_delay: 20ms
    actuator_delay: 60ms
  overpressure:
    inputs: [pressure.p1, pressure.p2, pressure.p3]
    outputs: [out.valve]
    reset: [panel.reset]
    demand:   # any two of the three
      - {pressure.p1: 20000, pressure.p2: 20000}
      - {pressure.p1: 20000, pressure.p3: 20000}
      - {pressure.p2: 20000, pressure.p3: 20000}
    sil: 2
    process_safety_time: 1s
    sensor_delay: 50ms
    actuator_delay: 200ms
