description: A failed valve channel stops the pump too.
steps:
  - include: start
  - fault: {inlet.open: broken}
  - expect: {sim.inlet.open: false, sim.drive.torque: false, main.valve.FIRST_CAUSE: DEVICE_FAILURE}
    within: 100ms

  - repair: inlet.open
  - run: 500ms
  - press: panel.acknowledge
  - run: 200ms
  - press: panel.reset
  - expect: {sim.inlet.open: true, sim.drive.torque: true}
    within: 100ms
