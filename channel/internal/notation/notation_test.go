package notation

import (
	"net/url"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestLeadingZerosAreNotOctal(t *testing.T) {
	for text, want := range map[string]int{"010": 10, "0x10": 16, "0X1f": 31} {
		n, ok := Number(text, 100)
		require.True(t, ok, text)
		require.Equal(t, want, n, text)
	}
}

func FuzzOptions(f *testing.F) {
	f.Add("unit=3&TIMEOUT=20ms&parity=Odd")
	f.Add("unit=1&Unit=2;%zz")
	f.Fuzz(func(t *testing.T, query string) {
		o := NewOptions(&url.URL{RawQuery: query})
		unit, timeout := o.Int("unit", 1, 1, 247), o.Duration("timeout", time.Second, time.Millisecond, time.Hour)
		require.True(t, unit >= 1 && unit <= 247 && timeout >= time.Millisecond && timeout <= time.Hour)
		require.Contains(t, []string{"even", "odd"}, o.Choice("parity", "even", "odd"))
	})
}
