package livepage

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestWhyNamesNothingThatDoesNotHoldTheOutputOff(t *testing.T) {
	r := run(t, "testdata/causes")
	r.await("article", "output:desk.latched", "contact desk.a is open")
	r.await("article", "connection:desk", "a FALSE good")
	page := r.get("")
	for output, answer := range map[string]string{
		"error":     "block estop gives no power at Error main, network 1",
		"enabled":   "contact desk.a is open main, network 2 block delay gives no power at ENO main, network 2",
		"own":       "block unless gives no power at Q main, network 3",
		"negated":   "contact desk.a gives power to a negated pin of AND main, network 4",
		"watched":   "contact desk.a is open main, network 5",
		"held":      "block held gives no power at Q1 main, network 7 contact desk.b gives power to R1 of RS main, network 7",
		"early":     "contact pulse is open: it is negated, and TRUE main, network 9",
		"overruled": "The logic does not ask for it.* Written in main, network 12 ?; after, line 14",
		"latched":   "contact desk.a is open main, network 13",
	} {
		assert.Regexp(t, "^OFF desk."+output+" "+answer+"$", words(page, "article", "output:desk."+output))
	}
}
