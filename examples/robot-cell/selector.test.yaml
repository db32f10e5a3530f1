description: A short circuit between two positions of the selector selects no mode.
steps:
  - include: start
  - set: {desk.setup: true}
  - expect: {sim.power.contactors: false, main.mode.DiagCode: 0xC001}
    within: 60ms
  - set: {desk.enable_held: true}
  - press: panel.start
  - expect: {sim.power.contactors: false}
    during: 1s
