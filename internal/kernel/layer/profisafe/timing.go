package profisafe

import (
	"time"

	"github.com/fplc-runtime/fplc/internal/kernel/layer"
)

// timing follows equation (1) of 9.3.2, and Figure 77.
func timing(watchdog time.Duration, d layer.Delays) layer.Timing {
	normal := d.Device + d.Channel
	return layer.Timing{
		Clause:        "IEC 61784-3-3, 9.3.2",
		LeastWatchdog: d.RoundTrip(),
		In:            layer.Acknowledged(normal, normal+watchdog+d.Cycle, watchdog, d),
		Out:           layer.Acknowledged(normal, normal+watchdog+d.Device, watchdog, d),
	}
}
