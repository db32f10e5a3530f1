package server

import (
	"math"
	"testing"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/supervisor/uauser"
	"github.com/fplc-runtime/fplc/opcua/internal/plant"
	"github.com/fplc-runtime/fplc/supervise"
)

func TestEveryKindIsReadAndWrittenInItsOwnType(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		r.promote(c, uauser.Engineer)
		for _, test := range []struct {
			path     string
			value    supervise.Value
			seen     any
			dataType string
		}{
			{"main.bool", 1, true, "i=1"},
			{"main.sint", supervise.Int(-128), int8(-128), "i=2"},
			{"main.int", supervise.Int(-300), int16(-300), "i=4"},
			{"main.dint", supervise.Int(-70000), int32(-70000), "i=6"},
			{"main.lint", supervise.Int(math.MinInt64), int64(math.MinInt64), "i=8"},
			{"main.usint", 255, uint8(255), "i=3"},
			{"main.uint", 65535, uint16(65535), "i=5"},
			{"main.udint", math.MaxUint32, uint32(math.MaxUint32), "i=7"},
			{"main.ulint", math.MaxUint64, uint64(math.MaxUint64), "i=9"},
			{"main.byte", 1, uint8(1), "i=3"},
			{"main.word", 2, uint16(2), "i=5"},
			{"main.dword", 3, uint32(3), "i=7"},
			{"main.lword", 4, uint64(4), "i=9"},
			{"main.real", supervise.Float(-1.25), float32(-1.25), "i=10"},
			{"main.lreal", supervise.Float(0.1), 0.1, "i=11"},
			{"main.time", 2_500_000, 2.5, "i=290"},
			{"main.valve.Mode", 8, int32(8), "ns=2;s=enum:Mode"},
		} {
			when := r.Set(r.Good(test.path, test.value))
			r.Set(r.Good(test.path, test.value))
			got := c.read(plant.Value(test.path))
			assert.Equal(t, test.seen, got.Value.Value(), test.path)
			assert.Equal(t, when, got.SourceTimestamp, "the scan that last changed it")
			assert.Equal(t, test.dataType, c.read(plant.Attribute(plant.Node(test.path), ua.AttributeIDDataType)).Value.NodeID().String())

			require.Equal(t, ua.StatusOK, c.write(plant.Written(test.path, test.seen)), test.path)
			commands := r.Commands()
			assert.Equal(t, supervise.Command{Action: supervise.Write, Target: test.path, Value: test.value, User: "engineer"}, commands[len(commands)-1])
		}
	})
}

func TestOnlyAGoodStatusIsGood(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		for i := range 256 {
			status := fblocks.Status(i)
			r.Set(r.Change("io.estop", 1, status))
			got := c.read(plant.Value("io.estop"))
			assert.Equal(t, status.IsGood(), got.Status>>30 == 0, "%#x", i)
			assert.Equal(t, status < fblocks.Uncertain, got.Status>>31 == 1, "%#x", i)
			assert.Equal(t, status < fblocks.Uncertain, got.Value.Value() == nil, "a bad value is null")
			assert.Equal(t, status.String(), c.read(plant.Value("io.estop/StatusText")).Value.String())
		}
	})
}

func TestCodesArePutIntoWords(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		r.Set(r.Good("main.valve.DiagCode", 0xC001), r.Good("main.brake.DiagCode", 0x1234), r.Good("main.valve.Mode", 8))
		for path, want := range map[string]string{
			"main.valve.DiagCode/ValueAsText": "latched", "main.valve.DiagCode/Advice": "Clear the latch.",
			"main.brake.DiagCode/ValueAsText": "code 16#1234", "main.valve.Mode/ValueAsText": "AUTO",
			"main.brake.Mode/ValueAsText": "out of service", "io/F_Dest_Add": "100", "runtime.Signature": "5f3a",
		} {
			assert.Equal(t, want, c.read(plant.Value(path)).Value.String(), path)
		}
	})
}

func TestOfflineMakesEveryValueBad(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, r *rig, c client) {
		serviceLevel := plant.Attribute(plant.Standard(id.Server_ServiceLevel), ua.AttributeIDValue)
		c.subscribe(plant.Item(plant.Value("main.bool"), 1, 1), plant.Item(serviceLevel, 2, 1))
		assert.Equal(t, list(false, byte(255)), c.nextValues())
		r.SetOffline("it hangs")
		assert.Equal(t, list(ua.StatusBadNoCommunication, byte(1)), c.nextValues())
		paths := []string{"runtime.State", "runtime.Unlocked", "io.estop/StatusText", "main.valve.DiagCode/ValueAsText"}
		for _, point := range r.Model().Points {
			paths = append(paths, point.Path)
		}
		for _, path := range paths {
			assert.Equal(t, ua.StatusBadNoCommunication, c.read(plant.Value(path)).Status, path)
		}
		assert.Equal(t, false, c.read(plant.Value("runtime.Online")).Value.Value())
		assert.Equal(t, "it hangs", c.read(plant.Value("runtime.Cause")).Value.Value())
		r.Set(r.Good("main.bool", 1))
		assert.Equal(t, list(true, byte(255)), c.nextValues())
	})
}

func TestReadFaults(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, _ *rig, c client) {
		namespaces := func(indexRange, encoding string) *ua.ReadValueID {
			r := plant.Attribute(plant.Standard(id.Server_NamespaceArray), ua.AttributeIDValue)
			r.IndexRange, r.DataEncoding.Name = indexRange, encoding
			return r
		}
		assert.Equal(t, []string{"urn:test", "urn:fplc:controller"}, c.read(namespaces("1:9", "")).Value.Value())
		for attribute, want := range map[*ua.ReadValueID]ua.StatusCode{
			plant.Value("main.nothing"):      ua.StatusBadNodeIDUnknown,
			plant.Value("main.bool/nothing"): ua.StatusBadNodeIDUnknown,
			plant.Value("main"):              ua.StatusBadAttributeIDInvalid,
			namespaces("3", ""):              ua.StatusBadIndexRangeNoData,
			namespaces("2:1", ""):            ua.StatusBadIndexRangeInvalid,
			namespaces("", "Default XML"):    ua.StatusBadDataEncodingInvalid,

			plant.Attribute(plant.Node("main.bool"), 99):                             ua.StatusBadAttributeIDInvalid,
			plant.Attribute(ua.NewStringNodeID(9, "main"), ua.AttributeIDNodeID):     ua.StatusBadNodeIDUnknown,
			plant.Attribute(ua.NewNumericNodeID(2, id.Server), ua.AttributeIDNodeID): ua.StatusBadNodeIDUnknown,
		} {
			assert.Equal(t, want, c.read(attribute).Status, "%+v", attribute)
		}
		c.fails(ua.StatusBadMaxAgeInvalid, &ua.ReadRequest{MaxAge: -1})
		c.fails(ua.StatusBadTimestampsToReturnInvalid, &ua.ReadRequest{TimestampsToReturn: 4})
	})
}

func browseRequest(node *ua.NodeID, referenceType uint32, subtypes bool, most uint32) *ua.BrowseRequest {
	return &ua.BrowseRequest{
		View: &ua.ViewDescription{ViewID: plant.Standard(0)}, RequestedMaxReferencesPerNode: most,
		NodesToBrowse: []*ua.BrowseDescription{{NodeID: node, ReferenceTypeID: plant.Standard(referenceType), IncludeSubtypes: subtypes, ResultMask: 63}},
	}
}

func (c client) browse(r *ua.BrowseRequest) *ua.BrowseResult {
	return do[*ua.BrowseResponse](c, r).Results[0]
}

func (c client) browseNext(point []byte, release bool) *ua.BrowseResult {
	return do[*ua.BrowseNextResponse](c, &ua.BrowseNextRequest{ContinuationPoints: [][]byte{point}, ReleaseContinuationPoints: release}).Results[0]
}

func namesIn(result *ua.BrowseResult) (names []string) {
	for _, r := range result.References {
		names = append(names, r.BrowseName.Name)
	}
	return names
}

func TestBrowse(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, _ *rig, c client) {
		objects := plant.Standard(id.ObjectsFolder)
		top := []string{"Server", "runtime", "main", "io", "sim"}
		assert.Equal(t, top, namesIn(c.browse(browseRequest(objects, id.HierarchicalReferences, true, 0))))
		assert.Equal(t, top, namesIn(c.browse(browseRequest(objects, id.Organizes, false, 0))), "without subtypes")
		assert.Empty(t, namesIn(c.browse(browseRequest(objects, id.HierarchicalReferences, false, 0))))
		assert.Equal(t, []string{"OUT", "Mode", "DiagCode"}, namesIn(c.browse(browseRequest(plant.Node("type:Block:SR_DO"), id.HasComponent, false, 0))))

		request := browseRequest(plant.Node("main.valve"), 0, false, 0)
		assert.Equal(t, []string{"SR_DO", "SafetyTripType", "OUT", "Mode", "DiagCode"}, namesIn(c.browse(request)))
		request.NodesToBrowse[0].BrowseDirection = ua.BrowseDirectionBoth
		request.NodesToBrowse[0].NodeClassMask = uint32(ua.NodeClassObject)
		assert.Equal(t, []string{"main", "main"}, namesIn(c.browse(request)), "as the parent, and as the notifier")
		request.NodesToBrowse[0].ResultMask = 0
		assert.Equal(t, []string{"", ""}, namesIn(c.browse(request)))
		request.NodesToBrowse[0].BrowseDirection = 3
		assert.Equal(t, ua.StatusBadBrowseDirectionInvalid, c.browse(request).StatusCode)
		request.View.ViewID = objects
		c.fails(ua.StatusBadViewIDUnknown, request)
		assert.Equal(t, ua.StatusBadReferenceTypeIDInvalid, c.browse(browseRequest(objects, id.Server, true, 0)).StatusCode)
		assert.Equal(t, ua.StatusBadNodeIDUnknown, c.browse(browseRequest(plant.Node("x"), 0, true, 0)).StatusCode)
	})
}

func TestBrowseNext(t *testing.T) {
	withLevels(t, levels, func(t *testing.T, r *rig, c client) {
		result := c.browse(browseRequest(plant.Node("main.level"), id.HasComponent, true, 0))
		first, names := result.ContinuationPoint, namesIn(result)
		assert.Equal(t, ua.StatusBadContinuationPointInvalid, r.connect().browseNext(first, false).StatusCode, "another session's")
		for len(result.ContinuationPoint) > 0 {
			result = c.browseNext(result.ContinuationPoint, false)
			names = append(names, namesIn(result)...)
		}
		require.Len(t, names, levels)
		assert.Equal(t, "[11999]", names[levels-1])
		assert.Equal(t, ua.StatusBadContinuationPointInvalid, c.browseNext(first, false).StatusCode, "used up")

		many := browseRequest(plant.Node("main.level"), id.HasComponent, true, 1)
		for range maxContinuationPoints {
			many.NodesToBrowse = append(many.NodesToBrowse, many.NodesToBrowse[0])
		}
		results := do[*ua.BrowseResponse](c, many).Results
		assert.Equal(t, ua.StatusBadNoContinuationPoints, results[maxContinuationPoints].StatusCode)
		point := c.browse(many).ContinuationPoint
		assert.Equal(t, ua.StatusOK, c.browseNext(point, true).StatusCode, "a later request takes the place of old points")
		assert.Equal(t, ua.StatusBadContinuationPointInvalid, c.browseNext(point, false).StatusCode, "released")
	})
}

func translateRequest(names ...string) *ua.TranslateBrowsePathsToNodeIDsRequest {
	path := new(ua.RelativePath)
	for _, name := range names {
		path.Elements = append(path.Elements, &ua.RelativePathElement{
			ReferenceTypeID: plant.Standard(id.HierarchicalReferences), IncludeSubtypes: true, TargetName: &ua.QualifiedName{NamespaceIndex: 2, Name: name},
		})
	}
	return &ua.TranslateBrowsePathsToNodeIDsRequest{BrowsePaths: []*ua.BrowsePath{{StartingNode: plant.Standard(id.ObjectsFolder), RelativePath: path}}}
}

func TestTranslateAndRegister(t *testing.T) {
	inVirtualTime(t, func(t *testing.T, _ *rig, c client) {
		translate := func(names ...string) any {
			result := do[*ua.TranslateBrowsePathsToNodeIDsResponse](c, translateRequest(names...)).Results[0]
			if result.StatusCode != ua.StatusOK {
				return result.StatusCode
			}
			return result.Targets[0].TargetID.NodeID.StringID()
		}
		assert.Equal(t, "main.valve.DiagCode/Advice", translate("main", "valve", "DiagCode", "Advice"))
		assert.Equal(t, "main.level[3]", translate("main", "level", "[3]"))
		assert.Equal(t, ua.StatusBadNoMatch, translate("main", "valve.OUT"))
		assert.Equal(t, ua.StatusBadBrowseNameInvalid, translate("main", ""))
		assert.Equal(t, ua.StatusBadNothingToDo, translate())

		registered := do[*ua.RegisterNodesResponse](c, &ua.RegisterNodesRequest{NodesToRegister: []*ua.NodeID{plant.Node("main.bool")}}).RegisteredNodeIDs
		assert.Equal(t, false, c.read(plant.Attribute(registered[0], ua.AttributeIDValue)).Value.Value())
		do[*ua.UnregisterNodesResponse](c, &ua.UnregisterNodesRequest{NodesToUnregister: registered})
	})
}
