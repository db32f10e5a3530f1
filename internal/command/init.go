package command

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/spf13/cobra"
	"go.yaml.in/yaml/v3"

	"github.com/fplc-runtime/fplc/internal/project"
	"github.com/fplc-runtime/fplc/internal/text/diag"
	"github.com/fplc-runtime/fplc/internal/text/textfile"
)

func init() { subcommands = append(subcommands, newInitCommand) }

//go:embed starter
var starter embed.FS

const gitIgnore = ".gitignore"

// starterFile is one file of a new project.
type starterFile struct {
	name    string
	content []byte
}

func newInitCommand() *cobra.Command {
	var ladder bool
	cmd := &cobra.Command{
		Use:   "init DIR",
		Short: "Make a small working project",
		Long: `Init makes a project in DIR: a motor with an emergency stop, and scenarios that
test it. The folder may exist already. No file is ever overwritten.

With --ladder its logic is a ladder in PLCopen XML, with fplc's library in it.`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			dir := filepath.Clean(args[0])
			files, err := starterFiles(dir)
			logic := textLogic
			if ladder && err == nil {
				files, err = asLadder(files, loaderOf(cmd).allBlocks)
				logic = drawnLogic
			}
			if err != nil {
				return err
			}
			if files, err = withoutClashes(dir, files, cmd); err != nil {
				return err
			}
			if err := createAll(dir, files); err != nil {
				return err
			}
			printNextSteps(cmd, dir, logic, files)
			return nil
		},
	}
	cmd.Flags().BoolVar(&ladder, "ladder", false, "draw the logic as a ladder, in place of Structured Text")
	return cmd
}

// starterFiles returns the files of a project that is named after its folder.
func starterFiles(dir string) ([]starterFile, error) {
	absolute, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	nameLine, err := yaml.Marshal(map[string]string{"name": diag.Printable(filepath.Base(absolute))})
	if err != nil {
		return nil, err
	}
	entries, err := starter.ReadDir("starter")
	if err != nil {
		return nil, err
	}
	files := make([]starterFile, len(entries))
	for i, entry := range entries {
		content, err := starter.ReadFile("starter/" + entry.Name())
		if err != nil {
			return nil, err
		}
		files[i] = starterFile{entry.Name(), content}
		switch entry.Name() {
		case project.FileName:
			files[i].content = bytes.Replace(content, []byte("name: NAME"), bytes.TrimSpace(nameLine), 1)
		case "gitignore": // embed leaves out a name that starts with a dot
			files[i].name = gitIgnore
		}
	}
	return files, nil
}

// withoutClashes refuses a folder that has one of the files, except that a repository may keep its .gitignore.
func withoutClashes(dir string, files []starterFile, cmd *cobra.Command) ([]starterFile, error) {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return nil, diag.Errorf(diag.Pos{File: dir}, "this is a file; name a folder for the project")
	}
	var missing []starterFile
	for _, file := range files {
		path := textfile.Find(dir, file.name)
		if _, err := os.Lstat(path); err != nil {
			missing = append(missing, file)
		} else if file.name != gitIgnore {
			return nil, diag.Errorf(diag.Pos{File: path}, "this file exists, and init overwrites nothing; name a new folder")
		}
	}
	if len(missing) < len(files) {
		fmt.Fprintf(cmd.ErrOrStderr(), "%s: note: it is left as it is; add .fplc-state/ to it, since that folder will hold keys\n",
			diag.Printable(filepath.Join(dir, gitIgnore)))
	}
	return missing, nil
}

// createAll makes all of the files or none, so that a failed init can be repeated.
func createAll(dir string, files []starterFile) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	for i, file := range files {
		if err := createNew(filepath.Join(dir, file.name), file.content); err != nil {
			for _, made := range files[:i] {
				err = errors.Join(err, os.Remove(filepath.Join(dir, made.name)))
			}
			return err
		}
	}
	return nil
}

func createNew(path string, content []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}

func printNextSteps(cmd *cobra.Command, dir, logic string, files []starterFile) {
	names := make([]string, len(files))
	for i, file := range files {
		names[i] = file.name
	}
	dir = diag.Printable(dir)
	start := filepath.Join(dir, "start.test.yaml")
	fmt.Fprintf(cmd.OutOrStdout(), `Made %s: %s

The logic is in %[5]s, and its I/O in fplc.yaml. Next:

  fplc check %[3]s
      compiles it
  fplc test %[3]s
      runs its scenarios in virtual time
  fplc faults %[3]s
      injects communication errors, and checks that it stays safe
  fplc run %[3]s --sim --play %[4]s
      runs it against simulated devices, and shows it on a live page
`, dir, strings.Join(names, ", "), shellWord(dir), shellWord(start), logic)
}

// shellWord quotes a path if a shell would split it, so that the commands can be pasted.
func shellWord(path string) string {
	special := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(`/\:._-`, r)
	}
	switch {
	case !strings.ContainsFunc(path, special):
		return path
	case !strings.ContainsAny(path, "\"$`!"):
		return `"` + path + `"` // Windows knows no other quotes
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}
