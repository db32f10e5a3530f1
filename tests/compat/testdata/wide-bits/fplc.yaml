# A safety module that uses a wide number as bits, which none of the examples has.
format: 1
name: wide-bits
cycle: 10ms
logic: [main.st]
stations:
  cabinet:
    channel: udp://192.0.2.1:7400
    gsd: ../../../../internal/project/devicefile/testdata/rack.xml
    connections:
      io: {profile: profisafe, source: 1, destination: 100, slot: 2, module: Drive}
