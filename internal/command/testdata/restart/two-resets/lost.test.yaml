description: A button that is lost may be stuck down, so the other one makes no certain edge.
steps:
  - fault: {remote: power-off}
  - run: 500ms
  - press: panel.reset
  - expect: {sim.io.motor: false}
    during: 500ms
