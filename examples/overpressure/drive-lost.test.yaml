description: FSoE reconnects by itself, but the pump waits for an acknowledgement and a reset.
steps:
  - include: start
  - fault: {drive: cut}
  - expect: {sim.drive.torque: false, drive.Fault: WATCHDOG}
    within: 120ms
  - repair: drive
  - expect: {sim.drive.torque: false, sim.inlet.open: true}
    during: 2s
  - expect: {drive.State: AWAITING_ACK}

  - press: panel.acknowledge
  - expect: {sim.drive.torque: false}
    during: 500ms
  - press: panel.reset
  - expect: {sim.drive.torque: true}
    within: 100ms
