description: A retained off-delay runs for the rest of its time after a restart.
steps:
  - run: 1s
  - set: {io.a: false}
  - run: 1s
  - command: stop
  - run: 60s
  - command: restart
  - expect: {sim.io.motor: true}
    within: 200ms
  - expect: {sim.io.motor: true}
    during: 1500ms
  - expect: {sim.io.motor: false}
    within: 700ms
