package devicefile

import (
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fplc-runtime/fplc/internal/text/diag"
	"github.com/fplc-runtime/fplc/internal/text/textfile"
	"github.com/fplc-runtime/fplc/internal/text/xmltree"
)

// maxReferences bounds the files that one ESI file brings in. Together they may have maxFileSize.
const maxReferences = 256

// follow reads the file that an element names, once. It looks where the name says and then beside
// the loaded file, and never outside that one's folder. It returns nil for a file that is not there.
func (x esi) follow(reference *xmltree.Element) (root *xmltree.Element, file string) {
	name, dir := strings.ReplaceAll(reference.Text(), `\`, "/"), filepath.Dir(x.file.Path)
	for _, candidate := range []string{name, path.Base(name)} {
		file = textfile.Find(dir, candidate)
		info, err := os.Stat(file)
		if !filepath.IsLocal(candidate) || err != nil || !info.Mode().IsRegular() {
			continue
		}
		if root, seen := x.followed[file]; seen {
			return root, file
		}
		if x.followedSize += info.Size(); len(x.followed) >= maxReferences || x.followedSize > maxFileSize {
			x.failAt(reference, "the files that it refers to are more than the limit of %d, or of %d MiB together", maxReferences, maxFileSize>>20)
			return nil, ""
		}
		raw, err := textfile.ReadBytes(file, maxFileSize)
		if err == nil {
			root, err = xmltree.Parse(file, textfile.Decode(raw))
		}
		if fault, ok := errors.AsType[*diag.Diagnostic](err); ok {
			name += " (" + fault.Error() + ")"
			break
		}
		x.followed[file] = root
		return root, file
	}
	x.miss(name)
	return nil, ""
}

// miss notes a file that cannot be used. That is no error, since the loaded file's own modules can be.
func (x esi) miss(name string) {
	if missing := &x.file.EtherCAT.Missing; !slices.Contains(*missing, clip(name)) && len(*missing) < maxReferences {
		*missing = append(*missing, clip(name))
	}
}

// referredModules reads the modules of the files that root refers to, and of those that they refer to.
func (x esi) referredModules(root *xmltree.Element, taken map[string]bool) (modules []*Module) {
	for _, reference := range root.All("InfoReference") {
		other, file := x.follow(reference)
		if other == nil || taken[file] || x.err != nil {
			continue
		}
		taken[file] = true
		own := x.modules(slices.Concat(other.All("Modules", "Module"), other.All("Descriptions", "Modules", "Module")))
		if x.err != nil {
			x.miss(fmt.Sprintf("%s (line %d: %s)", reference.Text(), x.err.Pos.Line, x.err.Message))
			x.err = nil
			continue
		}
		modules = append(append(modules, own...), x.referredModules(other, taken)...)
	}
	return modules
}

// dictionaries returns a unit's own, and those that it keeps in other files.
func (x esi) dictionaries(unit *xmltree.Element) []*xmltree.Element {
	all := unit.All("Profile", "Dictionary")
	for _, reference := range unit.All("Profile", "DictionaryFile") {
		root, _ := x.follow(reference)
		all = append(all, root.All("Dictionary")...)
	}
	return all
}
