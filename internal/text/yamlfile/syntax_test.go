package yamlfile

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const sample = `name: press
stations:
  cabinet:
    inputs: [a,
      b]
    source: 1
    outputs: [x]
    watchdog: 1s
steps:
  - run: 1s
  - set: {io.a: false}
  - expect: {io.x: false}
    within: 50ms
  - run: 2s
`

func TestSlipsNameTheirLineAndTheirCure(t *testing.T) {
	for _, c := range []struct{ from, to, line, cure string }{
		{"    source", "\tsource", "6", "indent with spaces"},
		{"    source", "   source", "6", "the indentation of this line"},
		{"    watchdog", "     watchdog", "8", "the indentation of this line"},
		{"    within", "  within", "13", "the indentation of this line"},
		{"source: 1", "source:1", "6", "put a space after the colon"},
		{"source: 1", "source := 1", "6", "write key: value"},
		{"source: 1", "source", "6", "the key has no colon"},
		{"[x]", "[x", "7", "a ] or a comma is missing"},
		{"{io.a: false}", "{io.a: false", "11", "a } or a comma is missing"},
		{"{io.a: false}", "{io.a: false}}", "11", "a bracket is closed"},
		{"{io.a: false}", "io.a: false", "11", "put names with their values in braces"},
		{"{io.a: false}", "{%IX0.0: false}", "11", "put a name with % or [ in quotes"},
		{"{io.a: false}", "{main.a[2]: false}", "11", "put a name with % or [ in quotes"},
		{"io.x: false", "io.x: > 5", "12", "put a value that starts with >"},
		{"source: 1", "source:\u00a01", "6", "the line has a no-break space"},
		{"name: press", "```yaml\nname: press", "1", "remove the ``` lines"},
		{"name: press", "name:press", "1", "put a space after the colon"},
		{"- set", "-set", "11", "put a space after the -"},
		{"press", "press: left", "1", "put a text that has a colon in quotes"},
		{"source: 1", `source: "1`, "6", "a quote is never closed"},
		{"source: 1", `gsd: "C:\Users\io.xml"`, "6", `a \ in double quotes`},
		{"source: 1", "source: *other", "6", "unknown anchor"},
	} {
		require.Contains(t, sample, c.from)
		_, err := Parse("f", strings.Replace(sample, c.from, c.to, 1))
		assert.ErrorContains(t, err, "f:"+c.line+":1: this is not valid YAML: "+c.cure, c.to)
	}
}

func TestSlipsThatAreValidYAML(t *testing.T) {
	for text, want := range map[string]string{
		"{a:true}":    "a:true has no value",
		"{a := true}": "a := true has no value",
		"{a: 1,5}":    "write a fraction with a point",
		"a: x, y":     "put a list in brackets, as in [x, y]",
		"wait: 1s":    "did you mean run?",
	} {
		file, err := Parse("f", text)
		require.NoError(t, err)
		file.Root.Fields("a", "run").Get("a").List()
		assert.ErrorContains(t, file.Err(), want)
	}
}
