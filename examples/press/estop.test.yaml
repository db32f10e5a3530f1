description: The emergency stop and the guard stop the ram, and only a reset restarts it.
steps:
  - include: start
  - set: {io.estop: false}
  - expect: {sim.out.ram: false, main.estop.DiagCode: 0x8004}
    within: 50ms
  - press: panel.reset
  - set: {io.estop: true}
  - expect: {sim.out.ram: false, sim.out.valve: true}
    during: 1s
  - press: panel.reset
  - expect: {sim.out.ram: true}

  # One switch of the guard is enough to stop.
  - set: {io.guard_b: false}
  - expect: {sim.out.ram: false}
    within: 50ms
  - set: {io.guard_b: true}
  - press: panel.reset
  - expect: {sim.out.ram: false, main.guard.DiagCode: 0x8002}
