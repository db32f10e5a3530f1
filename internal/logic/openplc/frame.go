package openplc

import (
	"crypto/sha256"
	"regexp"

	"github.com/fplc-runtime/fplc/internal/logic/source"
	"github.com/fplc-runtime/fplc/internal/logic/syntax"
)

var closing = regexp.MustCompile(`(?i)^\s*(END_(?:PROGRAM|FUNCTION_BLOCK|FUNCTION)\b\s*;?)?\s*`)

// onlyDeclares makes sure that the text around the drawing, which lies from start to end, holds no logic.
// That would run without being drawn, and an open IF or comment would switch the drawing off.
func (d *document) onlyDeclares(start, end int) bool {
	const advice = "; draw it, or put it into a POU of its own"
	if after := end + len(closing.FindString(d.text[end:])); after < len(d.text) {
		d.Errorf(d.position(after), "only the POU's END may follow the drawing, since the editor shows nothing else"+advice)
		return false
	}
	var frame source.Draft
	frame.Copy(&source.Spot{At: d.position(0)}, d.text[:start]+"\n")
	frame.Copy(&source.Spot{At: d.position(end)}, d.text[end:]+"\n")
	set, unit := &source.Set{}, &syntax.Unit{}
	syntax.Parse(set, set.AddDraft(d.path, &frame), unit, sha256.New())
	if set.Failed() {
		d.Adopt(set)
		return false
	}
	for _, pou := range unit.POUs {
		if len(pou.Body) > 0 {
			set.Errorf(pou.Body[0].Extent().From, "this statement is outside the drawing, and would run without being shown"+advice)
			d.Adopt(set)
			return false
		}
	}
	return true
}
