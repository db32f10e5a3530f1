description: S_StartReset waives the first reset, although the signal starts bad.
steps:
  - expect: {sim.io.motor: true}
    within: 500ms
