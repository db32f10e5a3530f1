package connections

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/kernel/layer"
)

func TestTheLogicSeesADeviceFailureOnceEvenIfItIsOverAtOnce(t *testing.T) {
	r := newRig()
	r.scan(2)
	r.end.status.Valid = false
	r.scan(1)
	assert.Equal(t, off(fblocks.BadDeviceFailure), r.read(inputA))
	r.end.status = layer.Status{Ready: true}
	r.scan(1)
	assert.Equal(t, off(fblocks.BadUnacknowledged), r.read(inputA))
	r.trip(layer.DeviceFault, "")
	r.scan(1)
	assert.Equal(t, off(fblocks.BadUnacknowledged), r.read(inputA), "the same failure is not shown anew")

	r.end.status = healthyLink
	r.press(&r.pins.Acknowledge)
	assert.Equal(t, on, r.read(inputA))
	r.end.status = layer.Status{Fault: layer.Timeout}
	r.scan(1)
	assert.Equal(t, off(passivationStatus(layer.Timeout)), r.read(inputA), "an acknowledged failure is forgotten")
}

func TestWhatCountsAsADeviceFailure(t *testing.T) {
	for _, c := range []struct {
		fault    layer.Fault
		granular bool
		role     channel.Role
		failed   bool
	}{
		{layer.DeviceFault, false, channel.Host, true},
		{layer.PeerReset, true, channel.Host, true},
		{layer.PeerReset, false, channel.Host, false},
		{layer.PeerReset, true, channel.Device, false},
		{layer.Timeout, true, channel.Host, false},
	} {
		r := newRig(func(p *Config, _ *layer.Options) { p.ChannelGranular, p.Role = c.granular, c.role })
		r.scan(2)
		r.trip(c.fault, "")
		r.scan(1)
		assert.Equal(t, c.failed, r.read(inputA).Status == fblocks.BadDeviceFailure, "%+v", c)
	}
}
