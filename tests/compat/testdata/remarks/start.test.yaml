steps:
  - run: 400ms
  - expect: {io.motor: true}
