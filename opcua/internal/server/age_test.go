package server

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gopcua/opcua/ua"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
	"github.com/fplc-runtime/fplc/opcua/internal/plant"
	"github.com/fplc-runtime/fplc/supervise"
)

// operatorWith connects an operator whose clock is ahead by *skew.
func (r *rig) operatorWith(skew *time.Duration) client {
	c := r.dial()
	c.Clock = func() time.Time { return time.Now().Add(*skew) }
	require.NoError(r.t, c.Connect())
	r.promote(c, uauser.Operator)
	return c
}

func restartRequest() *ua.CallRequest {
	return method(plant.Node("runtime"), plant.Node("runtime/Restart"))
}

// restartAfter sends a Restart over a link that stalls.
func (c client) restartAfter(stall time.Duration) ua.StatusCode {
	c.t.Helper()
	message := c.Encode(restartRequest())
	time.Sleep(stall)
	require.NoError(c.t, c.SendMessage(message))
	response, err := c.Receive()
	require.NoError(c.t, err)
	return response.(*ua.CallResponse).Results[0].StatusCode
}

func TestALateCommandIsRefusedWhateverTheClientsClock(t *testing.T) {
	for _, skew := range []time.Duration{0, time.Hour, -time.Hour, -25 * 365 * 24 * time.Hour} {
		inVirtualTime(t, func(t *testing.T, r *rig, _ client) {
			c := r.operatorWith(&skew)
			for _, trial := range []struct {
				hint  uint32
				stall time.Duration
				want  ua.StatusCode
			}{
				{0, time.Minute, ua.StatusBadTimeout},
				{0, 4 * time.Second, ua.StatusOK},
				{2000, 2100 * time.Millisecond, ua.StatusBadTimeout},
				{2000, 1900 * time.Millisecond, ua.StatusOK},
				{600_000, 6 * time.Second, ua.StatusBadTimeout},
				{2000, 0, ua.StatusOK},
			} {
				before := len(r.Commands())
				c.TimeoutHint = trial.hint
				assert.Equal(t, trial.want, c.restartAfter(trial.stall), "%v %+v", skew, trial)
				assert.Equal(t, trial.want == ua.StatusOK, len(r.Commands()) > before)
			}
			time.Sleep(time.Second)
			assert.Contains(t, r.Records()[0].Text, "older than its timeout")
		})
	}
}

func TestRequestsThatStalledTogetherDoNotVouchForEachOther(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, _ client) {
		skew := time.Duration(0)
		c := r.operatorWith(&skew)
		time.Sleep(time.Minute)
		for skew = -time.Minute; skew < -longestTransit; skew += time.Second {
			c.works()
			assert.Equal(t, ua.StatusBadTimeout, c.write(plant.Written("main.bool", true)))
		}
		assert.Empty(t, r.Commands())
	})
}

func TestASlowClockIsNoStall(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, _ client) {
		skew := time.Duration(0)
		c := r.operatorWith(&skew)
		c.TimeoutHint = 1000
		for range 100 {
			time.Sleep(30 * time.Second)
			skew -= 15 * time.Millisecond
			require.Equal(t, ua.StatusOK, c.restartAfter(0))
		}
		assert.Equal(t, ua.StatusBadTimeout, c.restartAfter(1100*time.Millisecond))
	})
}

func TestAClockThatIsSetBackCostsTheConnection(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, _ client) {
		skew := time.Duration(0)
		c := r.operatorWith(&skew)
		skew = -time.Hour
		assert.Equal(t, ua.StatusBadTimeout, c.restartAfter(0))
		time.Sleep(longestLateness + time.Second)
		c.works()
		c.fails(ua.StatusBadInvalidTimestamp, restartRequest())
		assert.Empty(t, r.Commands())
		assert.Equal(t, ua.StatusOK, r.operatorWith(&skew).restartAfter(0))
	})
}

func TestACommandExpiresWhileItWaits(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		r.promote(c, uauser.Operator)
		r.Answer(func(ctx context.Context, _ supervise.Command) error {
			<-ctx.Done()
			return ctx.Err()
		})
		c.TimeoutHint = 1000
		start := time.Now()
		for range 2 {
			require.NoError(t, c.Send(restartRequest()))
			synctest.Wait()
		}
		for range 2 {
			response, err := c.Receive()
			require.NoError(t, err)
			assert.Equal(t, ua.StatusBadTimeout, response.(*ua.CallResponse).Results[0].StatusCode)
		}
		assert.Equal(t, time.Second, time.Since(start))
		assert.Len(t, r.Commands(), 1)
	})
}
