description: After the module was lost, acknowledging it does not start the motor. A reset does.
steps:
  - include: start
  - fault: {io: cut}
  - expect: {sim.io.motor: false}
    within: 200ms
  - run: 200ms
  - repair: io
  - expect: {io.State: AWAITING_ACK}
    within: 2s
  - acknowledge: io
  - expect: {sim.io.motor: false}
    during: 2s
  - expect: {io.State: RUNNING}
  - press: io.reset
  - expect: {sim.io.motor: true}
    within: 200ms
