//go:build linux && browser

package tests

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/internal/testkit/corpus"
)

// browser is a tab of headless Chromium.
type browser struct {
	t   *testing.T
	ctx context.Context
}

// newBrowser opens an empty tab. A script's error, or anything that the content policy blocks, fails the test.
func newBrowser(t *testing.T) *browser {
	corpus.NeedPeers(t)
	path, err := exec.LookPath("chromium")
	require.NoError(t, err)
	options := slices.Concat(chromedp.DefaultExecAllocatorOptions[:], []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WSURLReadTimeout(2 * patience),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("hide-scrollbars", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
	})
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 8*patience)
	ctx, closeBrowser := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	messages, done := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(done)
		for m, err := range messages {
			if err == nil && (m.IsException() || m.Source == "security") {
				t.Errorf("the browser says: %v", m)
			}
		}
	}()
	t.Cleanup(func() {
		closeTab()
		closeBrowser()
		cancel()
		<-done
	})
	b := &browser{t, ctx}
	b.do(chromedp.EmulateViewport(1400, 900))
	return b
}

func (b *browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	require.NoError(b.t, chromedp.Do(b.ctx, steps...))
}

func (b *browser) click(selector string) {
	b.t.Helper()
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

func (b *browser) evaluate(script string) string {
	b.t.Helper()
	result, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](script))
	require.NoError(b.t, err)
	return result
}

// choose picks a value in a list, or moves a slider there.
func (b *browser) choose(selector, value string) {
	b.t.Helper()
	b.evaluate(fmt.Sprintf(`{
		const field = document.querySelector(%q);
		field.value = %q;
		for (const type of ["input", "change"]) field.dispatchEvent(new Event(type, {bubbles: true}));
		field.value;
	}`, selector, value))
}

var spaces = regexp.MustCompile(`\s+`)

// text returns what a person sees of the element with an id.
func (b *browser) text(id string) string {
	return spaces.ReplaceAllString(b.evaluate(fmt.Sprintf(`document.getElementById(%q)?.innerText ?? ""`, id)), " ")
}

func (b *browser) await(id, pattern string) {
	b.t.Helper()
	wanted, giveUp := regexp.MustCompile(pattern), time.Now().Add(patience)
	for shown := b.text(id); !wanted.MatchString(shown); shown = b.text(id) {
		require.True(b.t, time.Now().Before(giveUp), "%s shows %q, not %s", id, shown, pattern)
		time.Sleep(50 * time.Millisecond)
	}
}

// flip clicks a simulated input's switch, and waits for it to move.
func (b *browser) flip(input, button string) {
	b.t.Helper()
	before := b.text("control:sim." + input)
	b.click(fmt.Sprintf(`button.%s[data-target="sim.%s"]`, button, input))
	eventually(b.t, input+" to move", func() bool { return b.text("control:sim."+input) != before })
}

func (b *browser) screenshot(path string) {
	b.t.Helper()
	png, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
	require.NoError(b.t, err)
	require.NoError(b.t, os.WriteFile(path, png, 0o644))
}
