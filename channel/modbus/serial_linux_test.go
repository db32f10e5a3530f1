package modbus

import (
	"fmt"
	"os"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/fplc-runtime/fplc/channel"
	"github.com/fplc-runtime/fplc/channel/internal/channeltest"
)

// A pseudo-terminal keeps the rate and the stop bits that it is given.
func TestThePortGetsItsRateAndStopBits(t *testing.T) {
	for _, c := range []struct {
		stations []string
		baud     uint32
		twoStop  bool
	}{
		{[]string{""}, 19200, false},
		{[]string{"baud=14400&parity=none"}, 14400, true},
		{[]string{"baud=250000&parity=none&stop=1"}, 250000, false},
		{[]string{"baud=300&stop=2"}, 300, true},
		{[]string{"parity=none", "parity=none&stop=1"}, 19200, false},
		{[]string{"parity=none&stop=1", "parity=none"}, 19200, false},
	} {
		terminal, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
		require.NoError(t, err)
		t.Cleanup(func() { _ = terminal.Close() })
		fd := int(terminal.Fd())
		require.NoError(t, unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0))
		number, err := unix.IoctlGetInt(fd, unix.TIOCGPTN)
		require.NoError(t, err)
		driver := RTUDriver(Options{})
		for i, options := range c.stations {
			address := fmt.Sprintf("modbus-rtu:///dev/pts/%d?unit=%d&%s", number, i+1, options)
			channeltest.Open(t, driver, channeltest.Config(t, address, channel.Device, slot{Inputs: 2}))
		}
		channeltest.Until(t, fmt.Sprint("the port is set for ", c.stations), func() bool {
			mode, err := unix.IoctlGetTermios(fd, unix.TCGETS2)
			return err == nil && mode.Ospeed == c.baud && mode.Cflag&unix.CSTOPB != 0 == c.twoStop
		})
	}
}
