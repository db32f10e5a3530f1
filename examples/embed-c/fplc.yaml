# One PROFIsafe module, whose PDUs lie in the process image of the program in main.c.
format: 1
name: embed-c
cycle: 10ms
max_cycle: 2s   # generous, so that a busy laptop does not fault it
logic: [main.st]

stations:
  rack:
    channel: image
    connections:
      io:
        profile: profisafe
        source: 1
        destination: 100
        watchdog: 150ms
        inputs: [estop, reset]
        outputs: [motor]
        simulate: {estop: true}

functions:
  emergency_stop:
    inputs: [io.estop]
    outputs: [io.motor]
    reset: [io.reset]
    sil: 1
    process_safety_time: 1s
