package command

import (
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"
)

// progressBar shows long work: in place on a terminal, and otherwise as a line for each tenth.
func progressBar(w io.Writer, label string) func(fraction float64) {
	const width = 40
	step, start, end := 10, "", "\n"
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		step, start, end = 1, "\r", ""
	}
	shown := -1
	return func(fraction float64) {
		percent := int(100*fraction) / step * step
		if percent == shown {
			return
		}
		if shown = percent; percent == 100 {
			end = "\n"
		}
		fmt.Fprintf(w, "%s%s [%-*s] %3d %%%s", start, label, width, strings.Repeat("#", percent*width/100), percent, end)
	}
}
