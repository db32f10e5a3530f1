package livepage

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestANetworkThatDoesNotRunShowsNoOldValues(t *testing.T) {
	r := run(t, "testdata/skips")
	r.await("article", "output:desk.skipped", "contact desk.a is open main, network 2$")
	assert.Contains(t, words(r.get("?pou=main.spare"), "article", "network-1"), "it has not been called yet")
	r.set("desk.jump", "true")
	r.set("desk.leave", "true")
	r.await("article", "network-2", "Does not run.* jump past has power.*main, network 1")
	r.await("article", "network-5", "Does not run.* return has power.*main, network 4")
	r.set("desk.a", "true")
	r.await("article", "output:desk.gated", "^ON")
	page := r.get("")
	assert.Regexp(t, "^OFF desk.skipped jump past has power.* network 1$", words(page, "article", "output:desk.skipped"))
	assert.Regexp(t, "^OFF desk.last return has power.* network 4$", words(page, "article", "output:desk.last"))
	assert.NotRegexp(t, ": (open|off)", words(page, "article", "network-2")+words(page, "article", "network-5"))
	assert.NotContains(t, page, "<b>jump</b>")

	r.set("desk.hold", "true")
	r.await("article", "network-3", "contact desk.hold: open")
	inner := words(r.get("?pou=main.g"), "article", "network-1")
	assert.Contains(t, inner, "block g is not enabled (main, network 3)")
	assert.NotContains(t, inner, ": closed")

	r.set("desk.jump", "false")
	r.await("article", "network-2", "^2 skipped contact desk.a: closed")
}

func TestWhyLeadsThroughADrawnBlock(t *testing.T) {
	r := run(t, "testdata/skips")
	r.await("article", "output:desk.gated", "block g gives no power at y main, network 3 contact x is open main.g, network 1 contact desk.a is open main, network 3$")
}
