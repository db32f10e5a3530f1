package livepage

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/fplc-runtime/fplc/supervise"
)

func TestTheTextShowsItsValues(t *testing.T) {
	r := runCell(t)
	r.await("tr", "line-10", `^10 io.motor TRUE := estop.S_EStopOut TRUE AND io.run TRUE ;$`)
	r.await("tr", "line-11", `^11 share 100 := 100 / divisor 1 ;$`)
	r.set("io.run", "false")
	r.await("tr", "line-10", `^10 io.motor FALSE := estop.S_EStopOut TRUE AND io.run FALSE ;$`)
	r.awaitMotor("OFF .*Written in main, line 10$")
	assert.Contains(t, r.get(""), `href="?line=10&amp;lines=1&amp;pou=main#line-10"`)
	assert.Contains(t, r.get("?line=10&pou=main"), `<tr id="line-10" class="chosen">`)

	found := r.get("?q=divisor")
	assert.NotEmpty(t, words(found, "tr", "line-11"))
	assert.Empty(t, words(found, "tr", "line-10"))

	r.do(supervise.Halt, "", "")
	r.await("tr", "line-10", `^10 io.motor := estop.S_EStopOut AND io.run;$`)
}
