//go:build linux && browser

package tests

import (
	"fmt"
	"os"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/require"
)

// awaitScript waits for an expression to be true in the page.
func (b *browser) awaitScript(expression string) {
	b.t.Helper()
	eventually(b.t, expression, func() bool { return b.evaluate(fmt.Sprintf("String(%s)", expression)) == "true" })
}

// The picture of the ladder in the README is taken here, if FPLC_LADDER_SCREENSHOT names a file.
func TestPeerChromiumLeadsToTheOpenContact(t *testing.T) {
	_, b := openPage(t, "../internal/supervisor/livepage/testdata/conveyor")
	b.await("output:io.motor", "^OFF.*press Reset")
	b.flip("desk.reset", "switch")
	b.await("output:io.motor", "contact desk.start is open")
	b.flip("desk.reset", "switch")
	b.flip("desk.start", "switch")
	b.await("output:io.motor", "^ON")
	b.flip("desk.start", "switch")
	b.await("network-5", "TRUE T#100ms")
	b.awaitScript(`document.querySelector("#network-4 .coil-symbol.on") != null`)

	// Power and safety show in the width of the lines, and so without colour.
	width := func(selector string) string {
		return fmt.Sprintf(`parseFloat(getComputedStyle(document.querySelector(%q)).strokeWidth)`, selector)
	}
	b.awaitScript(width("#network-3 .wire.on") + " > 2 * " + width("#network-3 .wire.off"))
	b.awaitScript(width("#network-2 .sheath") + " > 2 * " + width("#network-2 .wire.on"))
	b.awaitScript(`document.querySelector("#network-2 .sheath").getBBox().width > 100`)
	b.awaitScript(`document.querySelector("#network-5 .sheath").getBBox().width < 100`)

	b.flip("io.door", "switch")
	b.await("output:io.motor", "^OFF.*contact io.door is open")
	b.click(`[id="output:io.motor"] a[href$="#network-2"]`)
	b.await("network-4", "Why is io.motor off")
	require.Equal(t, "safe contact io.door: open", b.evaluate(`document.querySelector("#network-2 .blame").parentNode.firstChild.textContent`))
	b.awaitScript(`(box => box.top >= 0 && box.bottom <= innerHeight)(document.querySelector("#network-2 .blame").getBoundingClientRect())`)
	if path := os.Getenv("FPLC_LADDER_SCREENSHOT"); path != "" {
		b.do(chromedp.EmulateViewport(1400, 1330))
		b.evaluate(`scrollTo(0, 0), ""`)
		b.screenshot(path)
	}
	b.flip("io.door", "switch")
	b.awaitScript(`document.querySelector("#network-2 .blame") == null`)
}

func TestPeerChromiumShowsTheTextWithItsValues(t *testing.T) {
	_, b := openPage(t, cellProject)
	b.await("output:io.motor", "^OFF.*Written in main, line 10")
	b.click(`[id="output:io.motor"] a[href$="#line-10"]`)
	b.awaitScript(`document.querySelector(".chosen")?.id == "line-10"`)
	b.await("line-10", `io.motor ?FALSE := estop.S_EStopOut ?FALSE AND io.run ?TRUE`)
	reset(b)
	b.await("line-10", `io.motor ?TRUE := estop.S_EStopOut ?TRUE`)
}
