# A conveyor with an emergency stop and a light curtain, drawn in FBD.
format: 1
name: conveyor
cycle: 10ms
max_cycle: 2s   # generous, so that a busy laptop does not fault it; shorten it for a machine
logic: [conveyor.xml]
logic_order: drawing

stations:
  cabinet:
    channel: udp://192.0.2.7:7400   # a placeholder: fplc test and fplc run --sim never dial it
    connections:
      io:
        profile: profisafe
        source: 1
        destination: 100
        watchdog: 150ms
        inputs: [estop, curtain]    # TRUE while the button is not pressed, and the curtain is clear
        outputs: [belt]
        simulate: {estop: true, curtain: true}
      panel:
        profile: plain              # ordinary I/O: its signals are not SAFE
        inputs: [reset, acknowledge]
        outputs: [beacon, acknowledge_lamp]

# What must switch what off, and how fast. fplc check calculates it, and fplc faults tests it.
functions:
  stop:
    inputs: [io.estop, io.curtain]
    outputs: [io.belt]
    reset: [panel.reset]            # only a press of this may end a trip
    sil: 1                          # take this and the times from your own risk assessment
    process_safety_time: 1s
    actuator_delay: 50ms
