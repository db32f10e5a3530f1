steps:
  - run: 10ms
  - expect: {n: 2}
