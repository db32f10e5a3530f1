description: Two transmitters whose data go stale trip the plant, although their last readings were good.
steps:
  - include: start
  - fault: {pt1: frozen, pt3: corrupt}
  - expect: {sim.inlet.open: false, sim.drive.torque: false}
    within: 200ms
  - expect: {main.vote.STATE: BAD_INPUTS, pt1.Fault: WATCHDOG, pt3.Fault: CRC, pt2.State: RUNNING}

  - repair: all
  - run: 1s
  - press: panel.reset   # too early: nothing is acknowledged
  - press: panel.acknowledge
  - expect: {sim.inlet.open: false}
    during: 500ms
  - press: panel.reset
  - expect: {sim.inlet.open: true, sim.drive.torque: true}
    within: 100ms
