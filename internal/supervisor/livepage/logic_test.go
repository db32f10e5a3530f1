package livepage

import (
	"html"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/supervise"
)

// runConveyor returns once the motor of testdata/conveyor is on.
func runConveyor(t *testing.T) *rig {
	r := run(t, "testdata/conveyor")
	r.awaitMotor("OFF io.motor main.estop .*press Reset")
	r.set("desk.reset", "true")
	r.awaitMotor("OFF io.motor contact running is open main, network 4 contact desk.start is open main, network 3$")
	r.set("desk.reset", "false")
	r.set("desk.start", "true")
	r.awaitMotor("ON io.motor$")
	r.set("desk.start", "false")
	return r
}

func TestWhyLeadsToTheOpenContact(t *testing.T) {
	r := runConveyor(t)
	r.await("article", "network-5", "coil lamp: on .* TRUE T#100ms$")
	r.set("desk.halt", "true")
	r.awaitMotor("OFF io.motor contact running is open main, network 4 contact desk.halt is open: it is negated, and TRUE main, network 3 contact desk.start")
	r.set("desk.halt", "false")
	r.set("io.door", "false")
	r.awaitMotor("OFF io.motor contact permit is open main, network 4 contact io.door is open main, network 2 contact running")
	// The lamp is plain, and its coil has an address that is bound to it.
	r.await("article", "output:desk.lamp", "^OFF desk.lamp.* contact running is open main, network 5 contact permit .* block settled gives no power at Q")

	found := regexp.MustCompile(`<a href="([^"]*)#network-2">contact <code>io.door`).FindStringSubmatch(r.get(""))
	require.NotNil(t, found)
	page := r.get(html.UnescapeString(found[1]))
	assert.Contains(t, page, `<title>safe contact io.door: open</title><rect class="blame"`)
	assert.NotContains(t, page, `<title>safe contact io.curtain: closed</title><rect class="blame"`)
	assert.Contains(t, words(page, "article", "network-4"), "Why is io.motor off? contact permit is open")
	assert.Contains(t, page, "Door &amp; light curtain")
}

func TestADrawingShowsNoValuesWhileStopped(t *testing.T) {
	r := runConveyor(t)
	r.await("article", "network-4", "coil io.motor: on")
	for _, why := range []string{"main@99.0", "main@0.-1", "main@0.0", "nothing@0.0", "@."} {
		assert.NotContains(t, r.get("?networks=-3&pou=x&why="+why), "Why is")
	}
	assert.Equal(t, 1, strings.Count(r.get("?q=curtain"), `class="rung"`))
	r.do(supervise.Halt, "", "")
	r.await("article", "network-4", "coil io.motor io.motor")
	assert.NotRegexp(t, `class="wire on" d="M[^0]|class="reading`, r.get(""))
}

func TestAnEdgeIsNotListedAsABlock(t *testing.T) {
	model := &supervise.Model{Objects: []supervise.Object{{Name: "__EDGE11", Kind: supervise.Block, Parent: -1}, {Name: "pressed", Kind: supervise.Block, Parent: -1}}}
	assert.Equal(t, []int{1}, newIndex(model).blocks)
}
