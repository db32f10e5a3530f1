package server

import (
	"reflect"
	"time"

	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/opcua/internal/monitor"
	"github.com/fplc-runtime/fplc/opcua/internal/transport"
	"github.com/fplc-runtime/fplc/opcua/internal/wire"
)

// call is one request on its way to being answered.
type call struct {
	*Server
	connection *connection
	lane       chan struct{}
	outgoing
	// size is the request's, and room what is left for methods' outputs.
	size, room int
	// deadline is when the request is too old to be carried out as a command.
	deadline time.Time
	// session and user are set for the services that need an activated session.
	session *session
	user    user
}

// reply answers the request. A service that answers later returns nil and a good status.
func (c *call) reply(response ua.Response, status ua.StatusCode) {
	if response != nil || status != ua.StatusOK {
		o := c.outgoing
		o.response, o.status = response, status
		c.connection.send(c.reserve(o))
	}
}

// aside runs something that waits, and lets another request be worked on meanwhile.
func (c *call) aside(wait func()) {
	<-c.lane
	defer func() { c.lane <- struct{}{} }()
	wait()
}

// roomFor returns how much the results of so many operations may hold, beside their statuses and continuation points.
func (c *call) roomFor(operations int) int {
	const perResponse, perResult = 64, 32
	return c.maxSize - perResponse - perResult*operations
}

type service struct {
	answer    func(*call, ua.Request) (ua.Response, ua.StatusCode)
	inSession bool
}

var (
	services     = map[reflect.Type]service{}
	requestTypes = wire.Types{}
)

func register[R ua.Request](inSession bool, answer func(*call, R) (ua.Response, ua.StatusCode)) {
	var request R
	requestTypes[uint32(ua.ServiceTypeID(request))] = reflect.TypeFor[R]().Elem()
	services[reflect.TypeFor[R]()] = service{
		answer:    func(c *call, r ua.Request) (ua.Response, ua.StatusCode) { return answer(c, r.(R)) },
		inSession: inSession,
	}
}

func registerMonitor[R ua.Request](answer func(*monitor.Session, R) (ua.Response, ua.StatusCode)) {
	register(true, func(c *call, r R) (ua.Response, ua.StatusCode) { return answer(c.session.Session, r) })
}

func init() {
	register(false, (*call).findServers)
	register(false, (*call).getEndpoints)
	register(false, (*call).createSession)
	register(false, (*call).activateSession)
	register(false, (*call).closeSession)
	register(true, (*call).cancel)
	register(true, (*call).browse)
	register(true, (*call).browseNext)
	register(true, (*call).translate)
	register(true, (*call).registerNodes)
	register(true, (*call).unregisterNodes)
	register(true, (*call).read)
	register(true, (*call).historyRead)
	register(true, inTurn((*call).write))
	register(true, inTurn((*call).callMethods))
	register(true, (*call).createItems)
	register(true, (*call).modifyItems)
	register(true, (*call).publish)
	registerMonitor((*monitor.Session).SetMonitoringMode)
	registerMonitor((*monitor.Session).SetTriggering)
	registerMonitor((*monitor.Session).DeleteItems)
	registerMonitor((*monitor.Session).CreateSubscription)
	registerMonitor((*monitor.Session).ModifySubscription)
	registerMonitor((*monitor.Session).SetPublishingMode)
	registerMonitor((*monitor.Session).Republish)
	registerMonitor((*monitor.Session).TransferSubscriptions)
	registerMonitor((*monitor.Session).DeleteSubscriptions)
}

// inTurn has a service, which may wait for scans, run after the connection's
// earlier commands, while its other requests go on.
func inTurn[R ua.Request](answer func(*call, R) (ua.Response, ua.StatusCode)) func(*call, R) (ua.Response, ua.StatusCode) {
	return func(c *call, r R) (ua.Response, ua.StatusCode) {
		queue, waitingSize := c.connection.commands, &c.connection.waitingSize
		if len(queue) == cap(queue) || waitingSize.Load()+int64(c.size) > transport.MaxMessageSize {
			return nil, ua.StatusBadResourceUnavailable
		}
		waitingSize.Add(int64(c.size))
		queue <- func() {
			waitingSize.Add(-int64(c.size))
			c.reply(answer(c, r))
		}
		return nil, ua.StatusOK
	}
}

func (c *connection) dispatch(requestID uint32, message []byte) error {
	now := time.Now()
	lane := c.server.smallLane
	if len(message) > smallRequest {
		lane = c.server.largeLane
	}
	lane <- struct{}{}
	defer func() { <-lane }()
	request, header, status := wire.DecodeRequest(message, requestTypes)
	call := &call{
		Server: c.server, connection: c, size: len(message), lane: lane,
		outgoing: outgoing{requestID: requestID, handle: header.RequestHandle, maxSize: c.channel.MaxResponse()},
	}
	call.deadline = c.clock.deadline(header, now)
	switch request.(type) {
	case *ua.WriteRequest, *ua.CallRequest:
		if c.clock.isLost(now) {
			return errClockLost
		}
	}
	service := services[reflect.TypeOf(request)]
	if status == ua.StatusOK && service.inSession {
		status = call.joinSession(header.AuthenticationToken)
	}
	if status != ua.StatusOK {
		call.reply(nil, status)
		return nil
	}
	call.reply(service.answer(call, request))
	return nil
}
