format: 1
name: desk
cycle: 10ms
logic: [main.st]
stations:
  rack:
    channel: image
    connections:
      desk: {profile: plain, address: inputs=2 outputs=1, inputs: [button], outputs: [lamp]}
