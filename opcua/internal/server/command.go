package server

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
	"github.com/fplc-runtime/fplc/opcua/internal/live"
	"github.com/fplc-runtime/fplc/opcua/internal/space"
	"github.com/fplc-runtime/fplc/opcua/internal/wire"
	"github.com/fplc-runtime/fplc/supervise"
)

var commandErrors = []struct {
	err    error
	status ua.StatusCode
}{
	{nil, ua.StatusOK},
	{supervise.ErrUnknown, ua.StatusBadNotFound},
	{supervise.ErrNotWritable, ua.StatusBadNotWritable},
	{supervise.ErrOutOfRange, ua.StatusBadOutOfRange},
	{supervise.ErrLocked, ua.StatusBadRequestNotAllowed},
	{supervise.ErrRefused, ua.StatusBadInvalidState},
	{supervise.ErrBusy, ua.StatusBadResourceUnavailable},
	{supervise.ErrOffline, live.Offline},
	{context.DeadlineExceeded, ua.StatusBadTimeout},
	{context.Canceled, ua.StatusBadShutdown},
}

// do has the controller carry out a command, which it also records.
func (c *call) do(command supervise.Command) ua.StatusCode {
	// What a client asked for before it went away must not happen long after.
	if c.connection.ctx.Err() != nil {
		return ua.StatusBadSecureChannelClosed
	}
	if !time.Now().Before(c.deadline) {
		return c.refuse(string(command.Action), command.Target, "it is older than its timeout", ua.StatusBadTimeout)
	}
	// A controller that hangs may wake to a fault, which a Restart from before must not end.
	if !c.engine.Online() {
		return c.refuse(string(command.Action), command.Target, supervise.ErrOffline.Error(), live.Offline)
	}
	ctx, cancel := context.WithDeadline(c.connection.ctx, c.deadline)
	defer cancel()
	ctx, cancel = context.WithTimeout(ctx, commandTime)
	defer cancel()
	command.User = c.user.Name
	err := c.source.Do(ctx, command)
	for _, known := range commandErrors {
		if errors.Is(err, known.err) {
			return known.status
		}
	}
	c.audit.warn("an OPC UA command failed", "action", command.Action, "cause", err)
	return ua.StatusBadInternalError
}

// refuse records that an attempt was refused before it reached the controller.
func (c *call) refuse(attempt, target, reason string, status ua.StatusCode) ua.StatusCode {
	c.audit.refused(c.user.Name, target, fmt.Sprintf("%s from %s refused: %s", attempt, c.connection.host, reason))
	return status
}

// authorise checks that the user may now write a variable or call a method.
func (c *call) authorise(node *space.Node, attempt, target string) ua.StatusCode {
	switch {
	case node.Role == uauser.Observer:
		return ua.StatusOK
	case c.user.Hash == nil || !node.Allows(c.users().RoleOf(c.user.User)):
		return c.refuse(attempt, target, fmt.Sprintf("it takes the role %s", node.Role), ua.StatusBadUserAccessDenied)
	case !c.session.security.Encrypted():
		return c.refuse(attempt, target, "it takes an encrypted channel", ua.StatusBadSecurityModeInsufficient)
	}
	return ua.StatusOK
}

func (c *call) write(r *ua.WriteRequest) (ua.Response, ua.StatusCode) {
	results, status := wire.Each(r.NodesToWrite, maxCommands, c.writeOne)
	return &ua.WriteResponse{Results: results}, status
}

func (c *call) writeOne(w *ua.WriteValue) ua.StatusCode {
	node := c.nodes.Find(space.IDOf(w.NodeID))
	if node == nil {
		return ua.StatusBadNodeIDUnknown
	}
	attempt, target := "write to "+node.ID.String(), ""
	if node.Point != nil {
		target = node.Point.Path
	}
	switch {
	case node.Attribute(w.AttributeID, 0) == nil:
		return ua.StatusBadAttributeIDInvalid
	case w.AttributeID != ua.AttributeIDValue || node.Point == nil || node.Role == 0:
		return c.refuse(attempt, target, "it is read-only", ua.StatusBadNotWritable)
	}
	if status := c.authorise(node, attempt, target); status != ua.StatusOK {
		return status
	}
	value, status := parseWrite(w, node.Point)
	if status == ua.StatusBadTypeMismatch {
		wanted := id.Name(uint32(live.Builtin(live.KindOf(node.Point.Type))))
		return c.refuse(attempt, target, "the value must be a single "+wanted, status)
	}
	if status != ua.StatusOK {
		return c.refuse(attempt, target, statusName(status), status)
	}
	return c.do(supervise.Command{Action: supervise.Write, Target: target, Value: value})
}

func parseWrite(w *ua.WriteValue, point *supervise.Point) (supervise.Value, ua.StatusCode) {
	switch _, status := space.ParseRange(w.IndexRange); {
	case status != ua.StatusOK:
		return 0, status
	case w.IndexRange != "", w.Value.Status != ua.StatusOK:
		return 0, ua.StatusBadWriteNotSupported
	}
	// Timestamps are ignored: many clients send them unasked, and the scan's is the one that counts.
	return live.Parse(w.Value.Value, point.Type)
}
