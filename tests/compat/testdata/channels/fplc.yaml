# An option in each kind of address and a parameter of each profile, so that the release can be asked for the others.
format: 1
name: channels
cycle: 10ms
logic: [main.st]
stations:
  datagrams:
    channel: udp://192.0.2.1:7400?timeout=700ms
    connections:
      a: {profile: fsoe, source: 1, destination: 2, watchdog: 100ms, inputs: [closed, {name: level, type: INT}], outputs: [run], parameters: {application_parameters: '0102'}}
  gateway:
    channel: modbus://192.0.2.2:502?unit=3
    connections:
      b: {profile: plain, address: inputs=discrete:0-0 outputs=coils:0-0, inputs: [start], outputs: [lamp]}
  line:
    channel: modbus-rtu:///dev/ttyUSB0?baud=9600&parity=odd
    connections:
      c: {profile: plain, inputs: [start], settings: {Filter: slow}}
  rack:
    channel: profinet://rack?interface=eth1&ip=192.0.2.7/24&vlan=5&controller=192.0.2.1
    gsd: fplc-demo-io.xml
    connections:
      d: {profile: profisafe, module: F-DI8, slot: 1, source: 8, destination: 24, watchdog: 170ms}
functions:
  frost: {inputs: [a.level], outputs: [a.run], demand: {a.level: -20}, sil: 1, process_safety_time: 5s, restart: automatic}
