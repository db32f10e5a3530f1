package profisafelayer_test

import (
	"testing"

	"github.com/fplc-runtime/fplc/internal/project/profile"
	"github.com/fplc-runtime/fplc/internal/testkit/layertest"
)

func TestContract(t *testing.T) {
	for name, parameters := range variants {
		// Figure 31 wants an acknowledgement after a host's restart: see TestRestartOfEitherEndNeedsAnAcknowledgement.
		s, except := spec(parameters...), []string{"a host restarts"}
		switch name {
		case "BP":
			s.InputSize++ // between equal sizes BP cannot see a loop-back, which is why LP exists
		case "XP by channel":
			except = append(except, "a failed device") // it has no Device_Fault bit: see TestFailedDeviceIsNotReadyUntilItRecovers
		}
		t.Run(name, func(t *testing.T) { layertest.Contract(t, profile.PROFIsafe, s, 2*watchdog, except...) })
	}
}
