description: A lost connection stops only what depends on it, and needs an acknowledgement.
steps:
  - include: start
  - fault: {io: cut}
  - expect: {sim.out.ram: false, io.Fault: WATCHDOG}
    within: 200ms
  # A button that is held down acknowledges nothing.
  - set: {panel.acknowledge: true}
  - repair: io
  - expect: {io.estop.Status: bad, sim.out.valve: true}
    during: 2s
  - expect: {sim.panel.acknowledge_lamp: true}
  - set: {panel.acknowledge: false}
  - run: 50ms
  - press: panel.acknowledge
  - expect: {io.estop: true, io.State: RUNNING}
  - expect: {sim.out.ram: false}
    during: 1s
  - press: panel.reset
  - expect: {sim.out.ram: true}
