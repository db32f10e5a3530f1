# An emergency stop on a line of EtherCAT terminals. Each terminal is a station.
format: 1
name: ethercat
cycle: 10ms
max_cycle: 2s   # generous, so that a busy laptop does not fault it; shorten it for a machine
logic: [main.st]

stations:
  coupler:
    channel: ethercat://ecat0?position=0&device=Coupler
    esi: devices/fplc-demo-terminals.xml
  inputs:
    channel: ethercat://ecat0?position=1
    esi: devices/fplc-demo-terminals.xml
    connections:
      buttons:
        profile: fsoe
        module: SDI4
        source: 1           # the connection id
        destination: 11     # the address that is set on the terminal
        watchdog: 150ms
        names: {estop: In1}
        simulate: {estop: true}
  outputs:
    channel: ethercat://ecat0?position=2
    esi: devices/fplc-demo-terminals.xml
    connections:
      contactors: {profile: fsoe, module: SDO2, source: 2, destination: 12, watchdog: 150ms, names: {motor: Out1}}
      lamps: {profile: plain, module: SDO2, names: {running: Lamp1}}   # the standard data beside the PDU
  desk:
    channel: ethercat://ecat0?position=3
    esi: devices/fplc-demo-terminals.xml
    connections:
      panel: {profile: plain, module: DIO2, names: {reset: In1, acknowledge: In2, reset_lamp: Out1, acknowledge_lamp: Out2}}

functions:
  emergency_stop:
    inputs: [buttons.estop]
    outputs: [contactors.motor]
    reset: [panel.reset]
    sil: 1
    process_safety_time: 1s
    actuator_delay: 50ms
