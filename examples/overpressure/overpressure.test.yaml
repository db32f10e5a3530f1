description: One high reading is outvoted. Two trip the plant, until the pressure has fallen and someone resets it.
steps:
  - include: start
  - set: {pt1.pressure: 11}
  - expect: {sim.inlet.open: true, sim.drive.torque: true}
    during: 1s
  - expect: {sim.panel.degraded_lamp: true}

  - set: {pt3.pressure: 10}
  - expect: {sim.inlet.open: false, sim.drive.torque: false, main.valve.FIRST_CAUSE: DEMAND}
    within: 50ms

  - set: {pt1.pressure: 9.5, pt3.pressure: 9.5}   # still within the hysteresis
  - press: panel.reset
  - expect: {sim.inlet.open: false}
    during: 500ms

  - set: {pt1.pressure: 6, pt3.pressure: 6}
  - expect: {sim.inlet.open: false, sim.drive.torque: false}
    during: 1s
  - press: panel.reset
  - expect: {sim.inlet.open: true, sim.drive.torque: true}
    within: 100ms
