package syntax

import (
	"path/filepath"
	"regexp"
	"strings"

	"github.com/fplc-runtime/fplc/internal/logic/source"
)

var (
	// editorsNames are those that OpenPLC's editor and Beremiz give to the parts of a configuration.
	editorsNames = setOf("CONFIG0 RES0 RESOURCE1 INSTANCE0")
	// editorsTemporary is the variable that they make for a function's output.
	editorsTemporary = regexp.MustCompile(`^_TMP_\w+_(OUT|ENO)$`)
)

// listName is the name by which other tools know the globals of a file: GVL for GVL.st.
func listName(path string) string {
	name, _, _ := strings.Cut(filepath.Base(path), ".")
	return strings.ToUpper(name)
}

// suspectOpenPLC notes a sign of where the file comes from. A pragma overrules all signs.
func (s *scanner) suspectOpenPLC(sign bool) {
	if sign && s.file.Origin == source.Unknown {
		s.file.Origin = source.OpenPLC
	}
}

func (s *scanner) notePragma(text string) {
	if strings.EqualFold(text, "fplc") {
		s.file.Origin = source.Own
	}
	s.suspectOpenPLC(strings.EqualFold(text, "openplc"))
}

// configurationName reads the name of a configuration, or of a part of one.
func (p *parser) configurationName() *Name {
	name := p.name()
	p.suspectOpenPLC(editorsNames[name.Key])
	return name
}
