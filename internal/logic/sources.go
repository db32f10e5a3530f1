package logic

import (
	"cmp"
	"crypto/sha256"
	"hash"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/logic/drawn"
	"github.com/fplc-runtime/fplc/internal/logic/ir"
	"github.com/fplc-runtime/fplc/internal/logic/openplc"
	"github.com/fplc-runtime/fplc/internal/logic/source"
	"github.com/fplc-runtime/fplc/internal/logic/stubs"
	"github.com/fplc-runtime/fplc/internal/logic/syntax"
	"github.com/fplc-runtime/fplc/internal/logic/tc6"
	"github.com/fplc-runtime/fplc/internal/text/diag"
)

// Order is a rule for the order of execution in ladder and FBD.
type Order = drawn.Order

// Orders returns the names of the rules, with the default first.
func Orders() []string { return drawn.Orders() }

type fileReader func(s *drawn.Session, path, text string) *drawn.File

func readerOf(s Source) fileReader {
	switch {
	case tc6.Matches(s.Text):
		return tc6.Read
	case openplc.IsPOU(s.Path, s.Text):
		return openplc.ReadPOU
	case openplc.IsProject(s.Path, s.Text):
		return openplc.ReadProject
	}
	return nil
}

// IsDrawn reports whether a source is an editor's own file, and not Structured Text.
func IsDrawn(s Source) bool { return readerOf(s) != nil }

// loader brings all sources into one tree.
type loader struct {
	drawn.Session
	config   Config
	set      *source.Set
	tree     *syntax.Unit
	digest   hash.Hash
	stubs    *stubs.Remover
	drawings []drawing
	// openPLC has the paths of the files that mean what they mean there.
	openPLC []string
	// programs are those of the editors' files.
	programs []*syntax.Name
	// renamed has the type behind each TYPE that is only another name.
	renamed map[string]string
}

// drawing is a body, with the places of its text and of its POU's name.
type drawing struct {
	*drawn.Lowered
	start, name source.Pos
}

func load(set *source.Set, config Config) *loader {
	l := &loader{config: config, set: set, tree: &syntax.Unit{}, digest: sha256.New(), stubs: stubs.NewRemover(set, config.Blocks, typesOf(config.Externals))}
	var folders []string
	for _, s := range config.Sources {
		if openplc.IsProject(s.Path, s.Text) {
			folders = append(folders, strings.ToLower(filepath.Join(filepath.Dir(s.Path), "pous"))+string(filepath.Separator))
		}
	}
	for _, s := range config.Sources {
		if read := readerOf(s); read != nil {
			l.addDrawn(s, read)
			continue
		}
		file, mark := set.Add(s.Path, s.Text), stubs.MarkOf(l.tree)
		if slices.ContainsFunc(folders, func(f string) bool { return strings.HasPrefix(strings.ToLower(filepath.Clean(s.Path)), f) }) {
			file.FollowsOpenPLC, l.openPLC = true, append(l.openPLC, s.Path)
		}
		l.parse(file, l.digest)
		l.stubs.Remove(l.tree, mark, file.FollowsOpenPLC)
	}
	l.checkScheduled()
	l.renamed = map[string]string{}
	for _, t := range l.tree.Types {
		if name, ok := t.Type.(*syntax.Name); ok {
			l.renamed[t.Name.Key] = name.Key
		}
	}
	if len(l.openPLC) > 0 {
		l.config.Blocks = append(openplc.Counters(), config.Blocks...)
		openplc.UseCounters(l.tree, func(name *syntax.Name) bool { return set.FollowsOpenPLC(name.From) })
	}
	return l
}

// checkScheduled warns of an export that has lost its tasks, since an editor runs only the programs that they name.
func (l *loader) checkScheduled() {
	if len(l.programs) < 2 || len(l.tree.Configurations) > 0 {
		return
	}
	for _, name := range l.programs {
		l.set.Warnf(name.From, "no task is given, so %s runs in every scan, even if the editor never runs it; export the tasks too, or write a CONFIGURATION", name.Text)
	}
}

// names reports whether a name in upper case stands for a type. The checker has refused names that go round in a circle.
func (l *loader) names(key string, t *ir.Type) bool {
	original := func(key string) string {
		for l.renamed[key] != "" {
			key = l.renamed[key]
		}
		return openplc.AsWritten(key)
	}
	return original(key) == original(strings.ToUpper(t.Name))
}

func typesOf(externals []External) (types []fblocks.DataType) {
	for _, external := range externals {
		for _, member := range external.Members {
			if member.Type.Enum != nil && !slices.Contains(types, member.Type) {
				types = append(types, member.Type)
			}
		}
	}
	return types
}

func (l *loader) parse(file *source.File, digest hash.Hash) {
	if file.FollowsOpenPLC {
		_, _ = io.WriteString(digest, "{OpenPLC} ") // a hash does not fail
	}
	syntax.Parse(l.set, file, l.tree, digest)
}

func (l *loader) addDrawn(s Source, read fileReader) {
	if l.TooLarge {
		return
	}
	errors := l.Errors()
	file := read(&l.Session, s.Path, s.Text)
	origin := source.Own
	if file.OpenPLC {
		l.openPLC = append(l.openPLC, s.Path)
	}
	if file.OpenPLC && !strings.Contains(s.Text, "{fplc}") {
		origin = source.OpenPLC
	}
	for _, part := range file.Parts {
		var lowered *drawn.Lowered
		if part.Body != nil && !l.TooLarge {
			lowered = l.Lower(part, file.OpenPLC, l.config.Order)
		}
		if l.Errors() > errors {
			continue
		}
		text, mark, digest := l.set.AddDraft(s.Path, &part.Text), stubs.MarkOf(l.tree), sha256.New()
		text.FollowsOpenPLC, text.Origin = file.OpenPLC, origin
		l.parse(text, digest)
		for _, global := range l.tree.Globals[mark.Globals:] {
			global.List = cmp.Or(strings.ToUpper(part.List), global.List)
		}
		if added := l.tree.POUs[mark.POUs:]; len(added) > 1 {
			l.set.Errorf(added[1].Name.From, "the body of %s declares another POU; make that in the editor", added[0].Name.Text)
		}
		l.stubs.Remove(l.tree, mark, true)
		// Stubs are no part of the logic, and so none of its signature.
		if stubs.MarkOf(l.tree) != mark {
			l.digest.Write(digest.Sum(nil))
		}
		if len(l.tree.POUs) > mark.POUs && l.tree.POUs[mark.POUs].Keyword == "PROGRAM" {
			l.programs = append(l.programs, l.tree.POUs[mark.POUs].Name)
		}
		if lowered != nil && len(l.tree.POUs) > mark.POUs {
			l.drawings = append(l.drawings, drawing{lowered, text.Start, l.tree.POUs[mark.POUs].Name.From})
		}
	}
}

// problems puts those of the drawings among the others.
func (l *loader) problems() diag.List {
	if len(l.Problems) == 0 {
		return l.set.Problems()
	}
	rank := map[string]int{}
	for i, s := range l.config.Sources {
		rank[s.Path] = i
	}
	list := slices.Concat(l.Problems, l.set.Problems())
	slices.SortStableFunc(list, func(a, b *diag.Diagnostic) int {
		return cmp.Or(cmp.Compare(rank[a.Pos.File], rank[b.Pos.File]), cmp.Compare(a.Pos.Line, b.Pos.Line))
	})
	return slices.CompactFunc(list, func(a, b *diag.Diagnostic) bool { return *a == *b })
}
