//go:build linux

package compat

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

const nonsense = "qqzzqq"

var (
	word    = regexp.MustCompile(`[A-Za-z_][\w-]*`)
	comment = regexp.MustCompile(`(?m)(^| )#.*`)
	offer   = regexp.MustCompile(`[\w-]+(?:(?:, | and | or )[\w-]+)+`)
)

// slot is the place of one word in a project or a scenario.
type slot struct{ project, file, before, after string }

// choice is a slot with the words that the release offers there.
type choice struct {
	slot
	offered []string
}

// words lets the release say which keys, options and values it knows, and tries each on both trees.
func words(t *testing.T, release, today tree) []string {
	s := survey{t: t, release: release, copies: map[string]string{}, seen: map[string]bool{}}
	for _, name := range release.projectNames(t) {
		s.explore(name)
	}
	return asked(func(t *testing.T, subject, _ tree) facts {
		found := facts{}
		for _, c := range s.choices {
			s.tryEach(found, subject, c)
		}
		return found
	})(t, release, today)
}

type survey struct {
	t       *testing.T
	release tree
	// copies has a folder to write in, for each project.
	copies  map[string]string
	seen    map[string]bool
	choices []choice
}

func (s *survey) isNew(thing string) bool {
	defer func() { s.seen[thing] = true }()
	return !s.seen[thing]
}

func (s *survey) explore(project string) {
	dir := copyOf(s.t, s.release.projectDir(project))
	if s.release.try(s.t, dir, "check", ".").status != 0 {
		return // it needs files outside its folder
	}
	s.copies[project] = dir
	files, err := filepath.Glob(filepath.Join(dir, "*.yaml"))
	require.NoError(s.t, err)
	for _, file := range files {
		text, name := comment.ReplaceAllString(read(s.t, file), ""), filepath.Base(file)
		for _, at := range word.FindAllStringIndex(text, -1) {
			if s.isNew(fmt.Sprint(name == projectFile, text[at[0]:at[1]])) {
				s.ask(slot{project, name, text[:at[0]], text[at[1]:]})
			}
		}
	}
}

// ask writes nonsense, which the release refuses with a list of what it expects.
func (s *survey) ask(at slot) {
	_, complaint, _ := strings.Cut(s.refusal(s.release, at), nonsense)
	for _, list := range offer.FindAllString(complaint, -1) {
		if !s.isNew(list) {
			continue
		}
		offered := regexp.MustCompile(`, | and | or `).Split(list, -1)
		s.choices = append(s.choices, choice{at, offered})
		// A key that no project uses may offer values of its own.
		if value := regexp.MustCompile(`^(: |=)[\w.-]+`).FindStringSubmatch(at.after); value != nil {
			for _, key := range offered {
				s.ask(slot{at.project, at.file, at.before + key + value[1], at.after[len(value[0]):]})
			}
		}
	}
}

// refusal returns the first line that names the nonsense, or "".
func (s *survey) refusal(subject tree, at slot) string {
	for line := range strings.Lines(s.with(subject, at, nonsense, "check", ".").output) {
		if strings.Contains(line, nonsense) && !strings.HasPrefix(line, " ") {
			return strings.TrimSpace(line)
		}
	}
	return ""
}

// tryEach counts a word as known unless it is refused as nonsense is, so no message need stay as it was.
func (s *survey) tryEach(found facts, subject tree, c choice) {
	refused := captures(`(.*?`+nonsense+`[^;,]*)`, s.refusal(subject, c.slot))
	for _, w := range c.offered {
		answer := s.with(subject, c.slot, w, "check", ".")
		if refused == nil || strings.Contains(answer.output, strings.ReplaceAll(refused[0], nonsense, w)) {
			continue
		}
		lineStart := strings.LastIndex(c.before, "\n") + 1
		name := fmt.Sprintf("%s/%s:%d:%d with %s", c.project, c.file, strings.Count(c.before, "\n")+1, len(c.before)-lineStart+1, w)
		if key := word.FindAllString(c.before[lineStart:], -1); key != nil {
			name += " after " + key[len(key)-1]
		}
		found[name] = "known"
		switch {
		case answer.status != 0:
		case c.file == projectFile:
			found[name+", the signature"] = fmt.Sprint(captures(`signature (\w+)`, answer.output))
		default:
			found[name+", the exit status of test"] = fmt.Sprint(s.with(subject, c.slot, w, "test", c.file).status)
		}
	}
}

// with runs a command while the slot holds a word.
func (s *survey) with(subject tree, at slot, w string, args ...string) outcome {
	path := filepath.Join(s.copies[at.project], at.file)
	defer write(s.t, path, read(s.t, path))
	write(s.t, path, at.before+w+at.after)
	return subject.try(s.t, filepath.Dir(path), args...)
}
