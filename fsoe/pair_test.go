package fsoe

import (
	"bytes"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const (
	cycle    = time.Millisecond
	watchdog = 50 * time.Millisecond
)

// pair is a master and its slave, joined by a channel without delay.
type pair struct {
	master                  *Master
	slave                   *Slave
	now                     time.Duration
	outputs, inputs         []byte
	down, up                []byte
	masterStatus            Status
	slaveStatus             Status
	masterTrace, slaveTrace []string
}

func counter(from uint16) func() uint16 {
	return func() uint16 { from += 0x0101; return from }
}

func pattern(size int, first byte) []byte {
	b := make([]byte, size)
	for i := range b {
		b[i] = first + byte(i)
	}
	return b
}

type change func(*MasterConfig, *SlaveConfig)

func newPair(t require.TestingT, outputs, inputs, parameters int, changes ...change) *pair {
	p := &pair{outputs: pattern(outputs, 0x11), inputs: pattern(inputs, 0x81)}
	mc := MasterConfig{
		ConnectionID: 7, SlaveAddress: 3, Watchdog: watchdog, OutputSize: outputs, InputSize: inputs,
		Parameters: pattern(parameters, 0x41), SessionID: counter(0x1000),
		Trace: func(name string) { p.masterTrace = append(p.masterTrace, name) },
	}
	sc := SlaveConfig{
		Address: 3, OutputSize: outputs, InputSize: inputs, ParameterSize: parameters, SessionID: counter(0x2000),
		Trace: func(name string) { p.slaveTrace = append(p.slaveTrace, name) },
	}
	for _, change := range changes {
		change(&mc, &sc)
	}
	var err error
	p.master, err = NewMaster(mc)
	require.NoError(t, err)
	p.slave, err = NewSlave(sc)
	require.NoError(t, err)
	return p
}

func untraced(m *MasterConfig, s *SlaveConfig) { m.Trace, s.Trace = nil, nil }

func (p *pair) stepMaster() {
	p.now += cycle
	p.masterStatus = p.master.Receive(p.now, p.up)
	p.master.SetDataCommand(ProcessData)
	p.down = p.master.Send(p.now, p.outputs)
}

func (p *pair) stepSlave() {
	p.slaveStatus = p.slave.Receive(p.now, p.down)
	p.slave.SetDataCommand(ProcessData)
	p.up = p.slave.Send(p.inputs)
}

func (p *pair) run(cycles int) {
	for range cycles {
		p.stepMaster()
		p.stepSlave()
	}
}

// connect runs until both ends have the other's data.
func (p *pair) connect(t require.TestingT) {
	for range 40 + len(p.master.parameters) {
		if p.run(1); p.masterStatus.Valid && p.slaveStatus.Valid {
			break
		}
	}
	require.Equal(t, p.inputs, p.master.Inputs())
	require.Equal(t, p.outputs, p.slave.Outputs())
}

func requireZeros(t *testing.T, data []byte) {
	t.Helper()
	require.Equal(t, bytes.Repeat([]byte{0}, len(data)), data)
}
