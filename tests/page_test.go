//go:build linux && browser

package tests

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/require"
)

const cellProject = "../internal/supervisor/livepage/testdata/cell"

func openPage(t *testing.T, dir string) (*controller, *browser) {
	b := newBrowser(t) // first, as its start would hold up the scan
	p := start(t, "run", dir, "--sim", "--opcua", "127.0.0.1:0", "--http", "127.0.0.1:0", "--state", t.TempDir())
	c := attach(p)
	b.do(chromedp.Navigate(p.await(`Live page +(\S+)`).text))
	return c, b
}

// reset starts the cell's motor.
func reset(b *browser) {
	b.await("output:io.motor", "^OFF.*press Reset")
	b.flip("desk.reset", "switch")
	b.await("output:io.motor", "^ON")
	b.flip("desk.reset", "switch")
}

func TestPeerChromiumWorksTheControls(t *testing.T) {
	c, b := openPage(t, cellProject)
	reset(b)
	require.Equal(t, "<b>cell</b>", b.evaluate(`document.querySelector("h1").innerText`))

	b.click(`[id="object:main.estop"] summary`)
	b.flip("io.estop_1", "both")
	b.await("object:main.estop", "S_EStopOut FALSE") // it stays open while it changes
	b.await("control:sim.io.estop_2", "FALSE")
	b.flip("io.estop_1", "both")
	reset(b)

	b.choose(`[type=range][data-target="sim.desk.level"]`, "42")
	c.awaitValue("desk.level", "42")
	b.choose(`[type=text][data-target="sim.desk.level"]`, "40000")
	b.await("refusal", "out of the range of INT")

	b.choose(`select[data-target="sim.io.link"]`, "CUT")
	b.await("output:io.motor", "^OFF.*watchdog.*Check the cable")
	b.choose(`select[data-target="sim.io.link"]`, "OK")
	b.await("output:io.motor", "waiting for acknowledgement")
	b.click(`[id="output:io.motor"] .remedy`)
	b.await("connection:io", "Exchanging process values")

	b.do(chromedp.SendKeys(chromedp.CSS("#search input"), "contacts"))
	b.await("blocks", `^Blocks main.contacts SF_Equivalent [^_]*$`)
}

func TestPeerChromiumShowsNoStaleValues(t *testing.T) {
	c, b := openPage(t, cellProject)
	reset(b)

	// A server that hangs closes no connection.
	supervisor := c.supervisor()
	require.NotZero(t, supervisor)
	require.NoError(t, syscall.Kill(supervisor, syscall.SIGSTOP))
	b.await("state", "NO CONNECTION")
	require.NotContains(t, b.text("view"), "io.motor")
	_ = syscall.Kill(supervisor, syscall.SIGCONT) // it may have been replaced meanwhile
	b.await("output:io.motor", "^ON")

	c.signal(syscall.SIGSTOP)
	b.await("state", "OFFLINE")
	require.Empty(t, b.text("outputs"))

	c.killAll()
	b.await("state", "NO CONNECTION")
}

func TestPeerChromiumOnlyWatchesARealPlant(t *testing.T) {
	b, dir := newBrowser(t), t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS(cellProject)))
	file := filepath.Join(dir, "fplc.yaml")
	text, err := os.ReadFile(file)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(file, []byte(strings.Replace(string(text), "192.0.2.7:7400", freePort(t), 1)), 0o600))
	devices := start(t, "simulate", dir, "--http", "127.0.0.1:0").await(`Page +(\S+)`).text
	plant := start(t, "run", dir, "--opcua", "127.0.0.1:0", "--http", "127.0.0.1:0", "--state", t.TempDir()).await(`Live page +(\S+)`).text

	b.do(chromedp.Navigate(plant))
	b.await("output:io.motor", "^OFF.*press Reset")
	b.do(chromedp.Navigate(devices))
	b.flip("desk.reset", "switch")
	b.await("output:sim.io.motor", "^ON")
	b.choose(`select[data-target="sim.io.link"]`, "CORRUPT")
	b.await("output:sim.io.motor", "^OFF")

	b.do(chromedp.Navigate(plant))
	b.await("output:io.motor", "^OFF io.motor io Passivated")
	require.Empty(t, b.evaluate(`document.querySelector("[data-action]")?.outerHTML ?? ""`))
}

// The picture in the README is taken here, if FPLC_SCREENSHOT names a file.
func TestPeerChromiumExplainsThePress(t *testing.T) {
	_, b := openPage(t, "../examples/press")
	b.await("output:out.ram", "^OFF.*press Reset")
	b.flip("panel.reset", "switch")
	b.await("output:out.ram", "^ON")
	b.await("output:out.valve", "^ON")
	b.flip("panel.reset", "switch")

	b.flip("io.estop", "switch")
	b.await("output:out.ram", `^OFF out.ram[^.]* main.estop .*16#8004`)
	b.await("summary", "^First cause main.estop")
	require.Regexp(t, "^ON", b.text("output:out.valve"))
	if path := os.Getenv("FPLC_SCREENSHOT"); path != "" {
		b.screenshot(path)
	}
}
