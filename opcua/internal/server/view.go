package server

import (
	"encoding/binary"
	"maps"
	"slices"
	"sync"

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

// cursors are a session's continuation points, which count upwards.
type cursors struct {
	sync.Mutex
	open map[uint64]*space.Cursor
	last uint64
}

// browsing is one Browse or BrowseNext request. It holds the lock of the cursors.
type browsing struct {
	nodes *space.Space
	*cursors
	// before is the last continuation point of earlier requests.
	before uint64
	budget int
}

func (c *call) beginBrowsing() *browsing {
	cursors := &c.session.cursors
	cursors.Lock()
	if cursors.open == nil {
		cursors.open = map[uint64]*space.Cursor{}
	}
	return &browsing{nodes: c.nodes, cursors: cursors, before: cursors.last, budget: browseBudget}
}

func (b *browsing) next(cursor *space.Cursor) *ua.BrowseResult {
	references, more := b.nodes.Next(cursor, &b.budget)
	if !more {
		return &ua.BrowseResult{References: references}
	}
	if len(b.open) == maxContinuationPoints {
		oldest := slices.Min(slices.Collect(maps.Keys(b.open)))
		if oldest > b.before {
			return &ua.BrowseResult{StatusCode: ua.StatusBadNoContinuationPoints}
		}
		delete(b.open, oldest)
	}
	b.last++
	b.open[b.last] = cursor
	return &ua.BrowseResult{References: references, ContinuationPoint: binary.LittleEndian.AppendUint64(nil, b.last)}
}

func (c *call) browse(r *ua.BrowseRequest) (ua.Response, ua.StatusCode) {
	if space.IDOf(r.View.ViewID) != (space.ID{}) {
		return nil, ua.StatusBadViewIDUnknown
	}
	perNode := maxReferencesPerNode
	if r.RequestedMaxReferencesPerNode != 0 {
		perNode = int(min(r.RequestedMaxReferencesPerNode, maxReferencesPerNode))
	}
	b := c.beginBrowsing()
	defer b.Unlock()
	results, status := wire.Each(r.NodesToBrowse, maxBrowseOperations, func(d *ua.BrowseDescription) *ua.BrowseResult {
		cursor, status := c.nodes.Browse(d, perNode)
		if status != ua.StatusOK {
			return &ua.BrowseResult{StatusCode: status}
		}
		return b.next(cursor)
	})
	return &ua.BrowseResponse{Results: results}, status
}

func (c *call) browseNext(r *ua.BrowseNextRequest) (ua.Response, ua.StatusCode) {
	b := c.beginBrowsing()
	defer b.Unlock()
	results, status := wire.Each(r.ContinuationPoints, maxBrowseOperations, func(point []byte) *ua.BrowseResult {
		var number uint64
		if len(point) == 8 {
			number = binary.LittleEndian.Uint64(point)
		}
		cursor := b.open[number]
		switch delete(b.open, number); {
		case cursor == nil:
			return &ua.BrowseResult{StatusCode: ua.StatusBadContinuationPointInvalid}
		case r.ReleaseContinuationPoints:
			return new(ua.BrowseResult)
		}
		return b.next(cursor)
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
