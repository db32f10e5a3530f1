description: Each command has its effect.
steps:
  - include: start
  - write: {main.count: 41}
  - expect: {main.count: 41}
  - command: lock
  - write: {main.limit.HI_LIM: 7.5}
    refused: true
  - command: unlock
  - write: {main.limit.HI_LIM: 7.5}
  - expect: {main.limit.HI_LIM: 7.5}
  - command: begin-configure-in-run
  - run: 100ms
  - command: end-configure-in-run
  - command: set-fault-state
  - expect: {sim.io.valve: false}
    within: 100ms
  - command: stop
  - state: stop
    within: 50ms
  - command: restart
  - state: run
    within: 50ms
  - stall: 1s
  - state: fault
    within: 50ms
    cause: maximum cycle time
