description: A cut cable stops the motor; a restart needs an acknowledgement and then a reset.
steps:
  - include: start
  - fault: {contactors: cut}
  - expect: {sim.contactors.motor: false}
    within: 200ms
  - repair: contactors
  - expect: {sim.panel.acknowledge_lamp: true}
    within: 1s
  - press: panel.acknowledge
  - expect: {sim.contactors.motor: false, contactors.State: RUNNING}
    during: 1s
  - press: panel.reset
  - expect: {sim.contactors.motor: true}
    within: 100ms
