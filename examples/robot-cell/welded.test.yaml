description: A welded contactor is noticed at the next stop, and prevents a restart.
steps:
  - include: start
  - set: {desk.estop: false}
  - expect: {sim.power.contactors: false}
    within: 60ms
  - set: {power.k2_dropped: false, desk.estop: true}
  - expect: {main.contactors.DiagCode: 0xC050}
    within: 300ms
  - press: panel.reset
  - press: panel.start
  - expect: {sim.power.contactors: false}
    during: 1s

  - set: {power.k2_dropped: true}   # it is replaced
  - run: 100ms
  - press: panel.reset
  - expect: {sim.power.contactors: false}
    during: 1s
  - press: panel.start
  - expect: {sim.power.contactors: true}
