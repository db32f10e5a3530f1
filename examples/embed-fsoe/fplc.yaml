format: 1
name: embed-fsoe
cycle: 1ms
logic: [drive.st]
stations:
  ethercat:
    channel: image
    connections:
      drive:
        profile: fsoe
        source: 7                       # the connection id
        destination: 3                  # the slave's address
        watchdog: 20ms
        address: inputs=16 outputs=8    # where the EtherCAT master maps the two PDUs
        inputs: [guard_closed, reset]
        outputs: [torque]
        simulate: {guard_closed: true}
functions:
  guard:
    inputs: [drive.guard_closed]
    outputs: [drive.torque]
    reset: [drive.reset]
    sil: 1
    process_safety_time: 200ms
