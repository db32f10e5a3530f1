package server

import (
	"github.com/gopcua/opcua/ua"

	"github.com/fplc-runtime/fplc/opcua/internal/monitor"
	"github.com/fplc-runtime/fplc/opcua/internal/space"
	"github.com/fplc-runtime/fplc/opcua/internal/wire"
)

const (
	maxReferencesPerNode = 5000
	// browseBudget is how many references one request may look at.
	browseBudget = 50_000
)

func (c *call) browseBudget(operations int) *space.Budget {
	return &space.Budget{References: browseBudget, Octets: c.roomFor(operations)}
}

func (c *call) nextReferences(cursor *space.Cursor, budget *space.Budget) *ua.BrowseResult {
	references, more := c.nodes.Next(cursor, budget)
	result := &ua.BrowseResult{References: references}
	if more {
		if result.ContinuationPoint = c.session.browsing.keep(cursor); result.ContinuationPoint == nil {
			return &ua.BrowseResult{StatusCode: ua.StatusBadNoContinuationPoints}
		}
	}
	return result
}

func (c *call) browse(r *ua.BrowseRequest) (ua.Response, ua.StatusCode) {
	if space.IDOf(r.View.ViewID) != (space.ID{}) {
		return nil, ua.StatusBadViewIDUnknown
	}
	perNode := maxReferencesPerNode
	if r.RequestedMaxReferencesPerNode != 0 {
		perNode = int(min(r.RequestedMaxReferencesPerNode, maxReferencesPerNode))
	}
	defer c.session.browsing.begin()()
	budget := c.browseBudget(len(r.NodesToBrowse))
	results, status := wire.Each(r.NodesToBrowse, maxBrowseOperations, func(d *ua.BrowseDescription) *ua.BrowseResult {
		cursor, status := c.nodes.Browse(d, perNode)
		if status != ua.StatusOK {
			return &ua.BrowseResult{StatusCode: status}
		}
		return c.nextReferences(cursor, budget)
	})
	return &ua.BrowseResponse{Results: results}, status
}

func (c *call) browseNext(r *ua.BrowseNextRequest) (ua.Response, ua.StatusCode) {
	defer c.session.browsing.begin()()
	budget := c.browseBudget(len(r.ContinuationPoints))
	results, status := wire.Each(r.ContinuationPoints, maxBrowseOperations, func(point []byte) *ua.BrowseResult {
		cursor := c.session.browsing.take(point)
		switch {
		case cursor == nil:
			return &ua.BrowseResult{StatusCode: ua.StatusBadContinuationPointInvalid}
		case r.ReleaseContinuationPoints:
			return new(ua.BrowseResult)
		}
		return c.nextReferences(cursor, budget)
	})
	return &ua.BrowseNextResponse{Results: results}, status
}

func (c *call) translate(r *ua.TranslateBrowsePathsToNodeIDsRequest) (ua.Response, ua.StatusCode) {
	results, status := wire.Each(r.BrowsePaths, maxBrowseOperations, c.nodes.Translate)
	return &ua.TranslateBrowsePathsToNodeIDsResponse{Results: results}, status
}

// registerNodes returns the same ids, which are as quick as any could be.
func (c *call) registerNodes(r *ua.RegisterNodesRequest) (ua.Response, ua.StatusCode) {
	ids, status := wire.Each(r.NodesToRegister, monitor.MaxOperations, same)
	return &ua.RegisterNodesResponse{RegisteredNodeIDs: ids}, status
}

func (c *call) unregisterNodes(r *ua.UnregisterNodesRequest) (ua.Response, ua.StatusCode) {
	_, status := wire.Each(r.NodesToUnregister, monitor.MaxOperations, same)
	return new(ua.UnregisterNodesResponse), status
}

func same(id *ua.NodeID) *ua.NodeID { return id }
