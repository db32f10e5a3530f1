package configure

import (
	"fmt"
	"slices"
	"time"

	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet"
	"github.com/fplc-runtime/fplc/internal/fieldbus/profinet/wire"
	"github.com/fplc-runtime/fplc/internal/project/devicefile"
)

const (
	// basicClock is 1 ms, which every device supports.
	basicClock = 32
	// The update times that we offer.
	minUpdate = time.Millisecond
	maxUpdate = 512 * time.Millisecond
	// minHoldFrames is PROFINET's least data hold time.
	minHoldFrames = 3
	// defaultHold rides out the pauses of a Linux that is not tuned for real time.
	defaultHold = 100 * time.Millisecond
)

func setTiming(s *profinet.Station, point *devicefile.AccessPoint, options Options) error {
	s.MinInterval = time.Duration(point.MinDeviceInterval) * wire.ClockUnit
	if err := setClock(s, point, options.Clock); err != nil {
		return err
	}
	clock := time.Duration(s.SendClock) * wire.ClockUnit
	var updates []time.Duration
	for _, ratio := range point.ReductionRatios.List() {
		if update := clock * time.Duration(ratio); update >= max(minUpdate, s.MinInterval) && update <= maxUpdate {
			updates = append(updates, update)
		}
	}
	if len(updates) == 0 {
		return fmt.Errorf("with a send clock of %v the device has no update time from %v to %v", clock, minUpdate, maxUpdate)
	}
	update := options.Update
	if update == 0 {
		// Two frames a scan, if the device can: then neither direction waits a whole cycle.
		fitting, _ := slices.BinarySearch(updates, s.Cycle/2+1)
		update = updates[max(fitting-1, 0)]
	}
	if !slices.Contains(updates, update) {
		return fmt.Errorf("option update is %v; with a send clock of %v the device takes %v", update, clock, updates)
	}
	s.Reduction = uint16(update / clock)
	return setHold(s, update, options.Hold)
}

func setClock(s *profinet.Station, point *devicefile.AccessPoint, wanted time.Duration) error {
	var clocks []time.Duration
	for _, factor := range point.SendClocks.List() {
		s.SendClocks, clocks = append(s.SendClocks, uint16(factor)), append(clocks, time.Duration(factor)*wire.ClockUnit)
	}
	if wanted == 0 {
		wanted = basicClock * wire.ClockUnit
		if len(clocks) > 0 && !slices.Contains(clocks, wanted) {
			wanted = clocks[0]
		}
	}
	if !slices.Contains(clocks, wanted) {
		return fmt.Errorf("option clock is %v; the device takes %v", wanted, clocks)
	}
	s.SendClock = uint16(wanted / wire.ClockUnit)
	return nil
}

func setHold(s *profinet.Station, update, hold time.Duration) error {
	if hold == 0 {
		hold = max(defaultHold, minHoldFrames*update)
	}
	if hold < minHoldFrames*update {
		return fmt.Errorf("option hold is %v; it must be at least %d update times of %v", hold, minHoldFrames, update)
	}
	s.Hold = uint16(min((hold+update-1)/update, profinet.MaxHoldTime/update))
	return nil
}
