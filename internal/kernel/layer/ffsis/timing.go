package ffsis

import (
	"time"

	"github.com/fplc-runtime/fplc/internal/kernel/layer"
)

// timing follows 9.3.4. Data carry their age, so a link takes no longer whatever the channel does.
func (s settings) timing(d layer.Delays) layer.Timing {
	macroCycle := s.time.MacroCycle
	longest := d.Device + time.Duration(2+s.inputs.StaleLimit)*macroCycle
	leg := layer.Leg{Normal: longest, Failed: longest, Slowed: longest}
	return layer.Timing{Clause: "IEC 61784-3-1, 9.3.4", LeastWatchdog: max((leastLimit+1)*macroCycle, d.RoundTrip()), In: leg, Out: leg}
}
