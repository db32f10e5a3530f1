package server

import (
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
	"github.com/fplc-runtime/fplc/opcua/internal/alarm"
	"github.com/fplc-runtime/fplc/opcua/internal/space"
	"github.com/fplc-runtime/fplc/opcua/internal/wire"
	"github.com/fplc-runtime/fplc/supervise"
)

func (c *call) callMethods(r *ua.CallRequest) (ua.Response, ua.StatusCode) {
	c.room = c.roomFor(len(r.MethodsToCall))
	results, status := wire.Each(r.MethodsToCall, maxCommands, func(m *ua.CallMethodRequest) *ua.CallMethodResult {
		result := new(ua.CallMethodResult)
		result.StatusCode = c.callMethod(m, result)
		return result
	})
	return &ua.CallResponse{Results: results}, status
}

func (c *call) callMethod(m *ua.CallMethodRequest, result *ua.CallMethodResult) ua.StatusCode {
	object, method := c.findObject(space.IDOf(m.ObjectID)), c.nodes.Find(space.IDOf(m.MethodID))
	switch {
	case object == nil:
		return ua.StatusBadNodeIDUnknown
	case method == nil || !c.nodes.HasMethod(object, method):
		return ua.StatusBadMethodInvalid
	case object.Class != ua.NodeClassObject && method.Role != uauser.Observer:
		// Only a refresh is called on a type.
		return ua.StatusBadNodeIDInvalid
	case method.Role == 0:
		return ua.StatusBadNotExecutable
	}
	if status := c.authorise(method, fmt.Sprintf("call of %s on %s", method.Name.Name, object.ID), ""); status != ua.StatusOK {
		return status
	}
	if status := checkArguments(method.Arguments, m.InputArguments, result); status != ua.StatusOK {
		return status
	}
	if method.Action != "" {
		return c.command(object, method, m.InputArguments)
	}
	return c.callStandard(object, method, m.InputArguments, result)
}

// findObject finds a node, or else a condition, which is not in the address space.
func (c *call) findObject(i space.ID) *space.Node {
	if node := c.nodes.Find(i); node != nil || !c.engine.HasCondition(i) {
		return node
	}
	return &space.Node{ID: i, Class: ua.NodeClassObject, Definition: space.Standard(id.AlarmConditionType)}
}

func checkArguments(declared []*ua.Argument, given []*ua.Variant, result *ua.CallMethodResult) ua.StatusCode {
	switch {
	case len(given) < len(declared):
		return ua.StatusBadArgumentsMissing
	case len(given) > len(declared):
		return ua.StatusBadTooManyArguments
	}
	statuses := make([]ua.StatusCode, len(given))
	for i, argument := range declared {
		builtin := argument.DataType.IntID()
		if builtin == id.IntegerID {
			builtin = id.UInt32
		}
		// A comment may be left out. A target may not, for an empty one means all.
		if mask := given[i].EncodingMask(); uint32(mask) != builtin && (mask != 0 || builtin != id.LocalizedText) {
			statuses[i] = ua.StatusBadTypeMismatch
		}
	}
	if slices.Contains(statuses, ua.StatusBadTypeMismatch) {
		result.InputArgumentResults = statuses
		return ua.StatusBadInvalidArgument
	}
	return ua.StatusOK
}

// command carries out one of the controller's methods. Its argument, if any, is a target or a switch.
func (c *call) command(object, method *space.Node, arguments []*ua.Variant) ua.StatusCode {
	command := supervise.Command{Action: method.Action}
	switch {
	case len(arguments) > 0:
		command.Target, command.Value = printable(arguments[0].String()), supervise.Bool(arguments[0].Bool())
	case object.ID.Text != space.Runtime:
		command.Target = object.ID.Text
	}
	return c.do(command)
}

func (c *call) callStandard(object, method *space.Node, arguments []*ua.Variant, result *ua.CallMethodResult) ua.StatusCode {
	subscription := uint32(arguments[0].Uint())
	switch method.ID.Number {
	case id.Server_GetMonitoredItems:
		server, client, status := c.session.Handles(subscription)
		const sizeOfHandles = 8
		if c.room -= sizeOfHandles * len(server); c.room < 0 {
			return ua.StatusBadResponseTooLarge
		}
		if status == ua.StatusOK {
			result.OutputArguments = []*ua.Variant{ua.MustVariant(server), ua.MustVariant(client)}
		}
		return status
	case id.Server_ResendData:
		return c.session.ResendData(subscription)
	case id.ConditionType_ConditionRefresh:
		return c.session.Refresh(subscription, nil)
	case id.ConditionType_ConditionRefresh2:
		return c.session.Refresh(subscription, new(uint32(arguments[1].Uint())))
	}
	comment, _ := arguments[1].Value().(*ua.LocalizedText)
	if comment != nil && utf8.RuneCountInString(comment.Text) > maxTextLength {
		return ua.StatusBadInvalidArgument
	}
	return c.respond(alarm.Response{
		Condition: object.ID, EventID: arguments[0].ByteString(), User: c.user.Name, Comment: printable(arguments[1].String()),
		HasComment:  comment != nil && (comment.Text != "" || comment.Locale != ""),
		Acknowledge: method.ID.Number == id.AcknowledgeableConditionType_Acknowledge,
	})
}

// respond acknowledges or comments on an alarm. The controller only records it.
func (c *call) respond(response alarm.Response) ua.StatusCode {
	event, status := c.engine.Respond(response)
	if status != ua.StatusOK {
		return status
	}
	record := supervise.Command{User: c.user.Name, Text: fmt.Sprintf("commented on the alarm %q", event.Message)}
	if response.Acknowledge {
		record.Text = fmt.Sprintf("acknowledged the alarm %q", event.Message)
	}
	if response.Comment != "" {
		record.Text += ": " + response.Comment
	}
	if event.Source != space.Runtime {
		record.Target = event.Source
	}
	c.audit.record(c.ctx, record)
	return ua.StatusOK
}
