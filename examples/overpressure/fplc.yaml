format: 1
name: overpressure
cycle: 10ms
logic: [overpressure.st]
stations:
  vessel:
    channel: udp://192.0.2.8:7400
    connections:
      pt1: &transmitter
        profile: ffsis
        source: 1
        destination: 21
        watchdog: 150ms
        inputs: [{name: pressure, type: REAL, status: 4}]   # in bar
        simulate: {pressure: 6.0}
      pt2: {<<: *transmitter, destination: 22}
      pt3: {<<: *transmitter, destination: 23}
  cabinet:
    channel: modbus://192.0.2.9:502
    connections:
      inlet:
        profile: profisafe
        source: 1
        destination: 100
        watchdog: 150ms
        outputs: [{name: open, qualifier: 0.0}]
      keyswitch:
        profile: profisafe
        source: 1
        destination: 101
        watchdog: 150ms
        inputs: [turned]
      panel:
        profile: plain
        inputs: [acknowledge, reset]
        outputs: [acknowledge_lamp, degraded_lamp]
  pump:
    channel: udp://192.0.2.10:7400
    connections:
      drive:
        profile: fsoe
        source: 7
        destination: 3
        watchdog: 100ms
        outputs: [torque]   # FALSE is safe torque off

# The figures are an example's, and certify nothing.
functions:
  overpressure:
    inputs: [pt1.pressure, pt2.pressure, pt3.pressure]
    outputs: [inlet.open, drive.torque]
    reset: [panel.reset]
    demand:   # any two of the three
      - {pt1.pressure: 15.0, pt2.pressure: 15.0}
      - {pt1.pressure: 15.0, pt3.pressure: 15.0}
      - {pt2.pressure: 15.0, pt3.pressure: 15.0}
    sil: 2
    process_safety_time: 2s
    sensor_delay: 100ms
    actuator_delay: 800ms
