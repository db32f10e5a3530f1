package server

import (
	"context"
	"errors"
	"fmt"
	"math"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
	"github.com/fplc-runtime/fplc/opcua/internal/plant"
	"github.com/fplc-runtime/fplc/supervise"
)

func (c client) callRuntime(name string, arguments ...any) ua.StatusCode {
	c.t.Helper()
	return c.call(plant.Node("runtime"), plant.Node("runtime/"+name), arguments...)
}

func TestEachCommandTakesItsRole(t *testing.T) {
	runtime := func(name string, arguments ...any) func(client) ua.StatusCode {
		return func(c client) ua.StatusCode { return c.callRuntime(name, arguments...) }
	}
	commands := []struct {
		role uauser.Role
		give func(client) ua.StatusCode
		want supervise.Command
	}{
		{uauser.Operator, runtime("Acknowledge", "io.estop"), supervise.Command{Action: supervise.Acknowledge, Target: "io.estop"}},
		{uauser.Operator, runtime("ClearLatch", ""), supervise.Command{Action: supervise.ClearLatch}},
		{uauser.Operator, runtime("SetFaultState"), supervise.Command{Action: supervise.SetFaultState}},
		{uauser.Operator, runtime("Stop"), supervise.Command{Action: supervise.Halt}},
		{uauser.Operator, runtime("Restart"), supervise.Command{Action: supervise.Restart}},
		{uauser.Engineer, runtime("Lock"), supervise.Command{Action: supervise.Lock}},
		{uauser.Engineer, runtime("Unlock"), supervise.Command{Action: supervise.Unlock}},
		{uauser.Engineer, runtime("ConfigureInRun", true), supervise.Command{Action: supervise.ConfigureInRun, Value: 1}},
		{uauser.Operator, func(c client) ua.StatusCode {
			return c.call(plant.Node("io"), plant.Node("type:ConnectionType/Acknowledge"))
		},
			supervise.Command{Action: supervise.Acknowledge, Target: "io"}},
		{uauser.Operator, func(c client) ua.StatusCode { return c.write(plant.Written("main.bool", true)) },
			supervise.Command{Action: supervise.Write, Target: "main.bool", Value: 1}},
		{uauser.Engineer, func(c client) ua.StatusCode { return c.write(plant.Written("main.valve.Mode", int32(8))) },
			supervise.Command{Action: supervise.Write, Target: "main.valve.Mode", Value: 8}},
	}
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		want := []supervise.Command{}
		for role := range uauser.Engineer + 1 {
			if role != 0 {
				r.promote(c, role)
			}
			for _, command := range commands {
				status := ua.StatusBadUserAccessDenied
				if role >= command.role {
					command.want.User = role.String()
					status, want = ua.StatusOK, append(want, command.want)
				}
				assert.Equal(t, status, command.give(c), "%s: %+v", role, command.want)
			}
			assert.Equal(t, role == uauser.Engineer, c.read(plant.Attribute(plant.Node("runtime/Unlock"), ua.AttributeIDUserExecutable)).Value.Bool())
			assert.Equal(t, role >= uauser.Operator, c.read(plant.Attribute(plant.Node("main.bool"), ua.AttributeIDUserAccessLevel)).Value.Uint() == 3)
		}
		assert.Equal(t, want, r.Commands())
	})
}

func TestNothingElseCanBeWrittenOrCalled(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		r.promote(c, uauser.Engineer)
		changed := func(change func(*ua.WriteValue)) *ua.WriteValue {
			w := plant.Written("main.bool", true)
			change(w)
			w.Value.UpdateMask()
			return w
		}
		for w, want := range map[*ua.WriteValue]ua.StatusCode{
			plant.Written("io.estop", true):                  ua.StatusBadNotWritable,
			plant.Written("io.mislabelled", true):            ua.StatusBadNotWritable,
			plant.Written("sim.estop", true):                 ua.StatusBadNotWritable,
			plant.Written("runtime.Unlocked", true):          ua.StatusBadNotWritable,
			plant.Written("type:Block:SR_DO.Mode", int32(8)): ua.StatusBadNotWritable,
			plant.Written("main.bool", int32(1)):             ua.StatusBadTypeMismatch,
			plant.Written("main.bool", []bool{true}):         ua.StatusBadTypeMismatch,
			plant.Written("main.valve.Mode", int32(5)):       ua.StatusBadOutOfRange,
			plant.Written("main.lreal", math.NaN()):          ua.StatusBadOutOfRange,
			plant.Written("main.time", 1e18):                 ua.StatusBadOutOfRange,

			changed(func(w *ua.WriteValue) { w.NodeID = ua.NewStringNodeID(77, "main.bool") }): ua.StatusBadNodeIDUnknown,
			changed(func(w *ua.WriteValue) { w.AttributeID = ua.AttributeIDHistorizing }):      ua.StatusBadNotWritable,
			changed(func(w *ua.WriteValue) { w.Value.Status = ua.StatusBad }):                  ua.StatusBadWriteNotSupported,
			changed(func(w *ua.WriteValue) { w.Value.Value = nil }):                            ua.StatusBadTypeMismatch,
			changed(func(w *ua.WriteValue) { w.IndexRange = "0" }):                             ua.StatusBadWriteNotSupported,
		} {
			assert.Equal(t, want, c.write(w), "%s", w.NodeID)
		}
		assert.Equal(t, ua.StatusBadArgumentsMissing, c.callRuntime("Acknowledge"))
		assert.Equal(t, ua.StatusBadTooManyArguments, c.callRuntime("Restart", true))
		assert.Equal(t, ua.StatusBadInvalidArgument, c.callRuntime("Acknowledge", nil))
		assert.Equal(t, ua.StatusBadMethodInvalid, c.callRuntime("Explode"))
		assert.Equal(t, ua.StatusBadMethodInvalid, c.call(plant.Node("main"), plant.Node("io/Acknowledge")))
		assert.Equal(t, ua.StatusBadNodeIDInvalid, c.call(plant.Node("type:ConnectionType"), plant.Node("type:ConnectionType/Acknowledge")))
		assert.Equal(t, ua.StatusBadNodeIDUnknown, c.call(plant.Node("nothing"), plant.Standard(id.Server_ResendData)))
		assert.Empty(t, r.Commands())
	})
}

func TestTheControllersRefusalsAreTold(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		r.promote(c, uauser.Operator)
		for err, want := range map[error]ua.StatusCode{
			supervise.ErrLocked: ua.StatusBadRequestNotAllowed, supervise.ErrRefused: ua.StatusBadInvalidState,
			supervise.ErrUnknown: ua.StatusBadNotFound, supervise.ErrOffline: ua.StatusBadNoCommunication,
			errors.New("anything else"): ua.StatusBadInternalError,
		} {
			r.Answer(func(context.Context, supervise.Command) error { return fmt.Errorf("wrapped: %w", err) })
			assert.Equal(t, want, c.callRuntime("Restart"))
		}
	})
}

func TestSlowCommandHoldsUpOnlyLaterCommandsOfItsClient(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		r.promote(c, uauser.Operator)
		r.Answer(func(ctx context.Context, _ supervise.Command) error {
			<-ctx.Done()
			return ctx.Err()
		})
		start := time.Now()
		restart := method(plant.Node("runtime"), plant.Node("runtime/Restart"))
		for range 1 + maxQueuedCommands {
			require.NoError(t, c.Send(restart))
			synctest.Wait()
		}
		c.fails(ua.StatusBadResourceUnavailable, restart)
		c.works()
		r.connect().works()
		assert.Zero(t, time.Since(start))

		response, err := c.Receive()
		require.NoError(t, err)
		assert.Equal(t, ua.StatusBadTimeout, response.(*ua.CallResponse).Results[0].StatusCode)
		synctest.Wait()
		c.Close()
		time.Sleep(time.Hour)
		assert.Len(t, r.Commands(), 2, "those of a client that has gone are dropped")
	})
}

func TestARefusedWriteNamesTheRightType(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		r.promote(c, uauser.Operator)
		assert.Equal(t, ua.StatusBadTypeMismatch, c.write(plant.Written("main.lreal", float32(1))))
		time.Sleep(time.Second)
		require.Len(t, r.Records(), 1)
		assert.Contains(t, r.Records()[0].Text, "the value must be a single Double")
	})
}

func TestNoCommandWaitsForAnOfflineController(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		r.promote(c, uauser.Operator)
		r.SetOffline("it hangs")
		assert.Equal(t, ua.StatusBadNoCommunication, c.callRuntime("Restart"))
		assert.Empty(t, r.Commands())
	})
}

func TestRefusalsAreRecordedWithinALimit(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, stranger client) {
		for range 100 {
			require.Equal(t, ua.StatusBadUserAccessDenied, stranger.write(plant.Written("main.bool", true)))
		}
		operator := r.connect()
		r.promote(operator, uauser.Operator)
		require.Equal(t, ua.StatusBadUserAccessDenied, operator.callRuntime("Unlock"))
		time.Sleep(auditPeriod + time.Second)
		records := r.Records()
		require.Len(t, records, auditBurst+2)
		assert.Equal(t, []string{"anonymous", "main.bool"}, []string{records[0].User, records[0].Target})
		assert.Equal(t, "operator", records[auditBurst].User)
		assert.Regexp(t, "call of Unlock on runtime from .* refused: it takes the role engineer", records[auditBurst].Text)
		assert.Equal(t, "OPC UA: 90 more attempts were refused in the last minute", records[auditBurst+1].Text)
	})
}
