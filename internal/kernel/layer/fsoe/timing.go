package fsoe

import (
	"time"

	"github.com/fplc-runtime/fplc/internal/kernel/layer"
)

// timing follows equations (1) to (7) of 9.3, whose doubled times are our worst cases.
// They count the logic on both legs, and a response time counts it once itself.
func timing(watchdog time.Duration, d layer.Delays) layer.Timing {
	normal := d.Device + d.Channel
	return layer.Timing{
		Clause:        "IEC 61784-3-12, 9.3.3",
		LeastWatchdog: d.RoundTrip(),
		In:            layer.Acknowledged(normal+d.Host, watchdog, watchdog, d),
		Out:           layer.Acknowledged(normal, watchdog, watchdog, d),
	}
}
