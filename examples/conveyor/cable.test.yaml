description: A cut cable stops the belt; a restart needs an acknowledgement and then a reset.
steps:
  - include: start
  - fault: {io: cut}
  - expect: {sim.io.belt: false, io.Fault: WATCHDOG}
    within: 200ms
  - repair: io
  - expect: {sim.panel.acknowledge_lamp: true}
    within: 1s
  - press: panel.acknowledge
  - expect: {sim.io.belt: false, io.State: RUNNING}
    during: 1s
  - press: panel.reset
  - expect: {sim.io.belt: true}
    within: 100ms
