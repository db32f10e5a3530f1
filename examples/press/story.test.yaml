description: One wire breaks, and only its function trips. This is what make run plays.
steps:
  - say: The press powers up. Its operator shuts the guard and presses reset.
  - include: start
  - say: "Running: the ram moves, and the supply valve is open."
  - run: 3s

  - say: The wire of the emergency stop breaks.
  - fault: {io.estop: broken}
  - expect: {sim.out.ram: false}
    within: 100ms
  - say: The ram has stopped. The guard, on the same module, is still good, and the valve stays open.
  - expect: {io.guard_a.Status: good, sim.out.valve: true}
    during: 3s

  - say: The wire is mended. Nothing restarts by itself.
  - repair: io.estop
  - expect: {sim.out.ram: false}
    during: 3s

  - say: The operator acknowledges the channel, and presses reset.
  - press: panel.acknowledge
  - run: 100ms
  - press: panel.reset
  - expect: {sim.out.ram: true, sim.out.valve: true}
    within: 100ms
  - say: Running again.
