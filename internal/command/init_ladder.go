package command

import (
	"bytes"
	_ "embed"
	"os"
	"slices"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/project"
	"github.com/fplc-runtime/fplc/internal/project/plan"
)

// ladderProgram is the starter's main.st as a ladder.
//
//go:embed ladder/main.xml
var ladderProgram string

const (
	textLogic, drawnLogic = "main.st", "plc.xml"
	// editorFile makes Beremiz and OpenPLC's editor take the folder for a project.
	editorFile, editorSettings = "beremiz.xml", "<?xml version='1.0' encoding='utf-8'?>\n<BeremizRoot/>\n"
)

// asLadder replaces the starter's text with a drawing that has the library in it, so that an editor can open it.
func asLadder(files []starterFile, blocks []*fblocks.Type) ([]starterFile, error) {
	// The library needs the project's connections, and init makes all of its files or none.
	trial, err := os.MkdirTemp("", "fplc-init")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(trial)
	if err := createAll(trial, files); err != nil {
		return nil, err
	}
	library, err := plan.EditorLibrary(trial, blocks)
	if err != nil {
		return nil, err
	}
	library.Program, files = ladderProgram, slices.Clone(files)
	for i, file := range files {
		switch file.name {
		case textLogic:
			files[i] = starterFile{drawnLogic, library.XML()}
		case project.FileName:
			files[i].content = bytes.Replace(file.content, []byte("["+textLogic+"]"),
				[]byte("["+drawnLogic+"]\nlogic_order: drawing   # rung after rung, from the top"), 1)
		}
	}
	return append(files, starterFile{editorFile, []byte(editorSettings)}), nil
}
