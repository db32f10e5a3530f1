# A motor with an emergency stop. Every key is described in fplc's docs/engineers/projects.md.
format: 1
name: NAME
cycle: 10ms
max_cycle: 2s   # generous, so that a busy laptop does not fault it; shorten it for a machine
logic: [main.st]

stations:
  cabinet:
    channel: udp://192.0.2.7:7400   # a placeholder: fplc test and fplc run --sim never dial it
    connections:
      io:
        profile: profisafe
        source: 1
        destination: 100
        watchdog: 150ms
        inputs: [estop]             # TRUE while the button is not pressed
        outputs: [motor]
        simulate: {estop: true}
      panel:
        profile: plain              # ordinary I/O: its signals are not SAFE
        inputs: [reset, acknowledge]
        outputs: [reset_lamp, acknowledge_lamp]

# What must switch what off, and how fast. fplc check calculates it, and fplc faults tests it.
functions:
  emergency_stop:
    inputs: [io.estop]
    outputs: [io.motor]
    reset: [panel.reset]            # only a press of this may end a trip
    sil: 1                          # take this and the times from your own risk assessment
    process_safety_time: 1s
    actuator_delay: 50ms
