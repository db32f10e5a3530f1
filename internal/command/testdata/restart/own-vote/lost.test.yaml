description: A sum in which a signal is lost is in doubt, and so a demand.
steps:
  - expect: {sim.io.motor: true}
    within: 500ms
  - fault: {io.a: broken}
  - expect: {sim.io.motor: false}
    within: 100ms
