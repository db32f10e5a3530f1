// Circuits derives the prover's circuits from the Go code of the library's blocks, and writes them to a file.
//
// It executes each method's SSA form with terms for the values that it does not know, takes both ways
// of a branch that depends on them, and joins the ways again. Whatever it does not understand is an error.
package main

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"go/token"
	"go/types"
	"log"
	"os"
	"slices"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/ssa/ssautil"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/evidence/prove/circuits"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: circuits FILE")
	}
	text, err := derive()
	if err != nil {
		log.Fatal(err)
	}
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	_, err = writer.Write(text)
	if err := errors.Join(err, writer.Close(), os.WriteFile(os.Args[1], packed.Bytes(), 0o644)); err != nil {
		log.Fatal(err)
	}
}

// derive returns what circuits.Text should be.
func derive() (text []byte, err error) {
	var paths []string
	for _, t := range circuits.Types() {
		paths = append(paths, circuits.GoType(t).PkgPath())
	}
	slices.Sort(paths)
	paths = slices.Compact(paths)
	loaded, err := packages.Load(&packages.Config{Mode: packages.LoadSyntax}, append([]string{"slices"}, paths...)...)
	if err != nil || packages.PrintErrors(loaded) > 0 {
		return nil, errors.Join(errors.New("cannot load the blocks"), err)
	}
	program, _ := ssautil.Packages(loaded, ssa.InstantiateGenerics)
	program.Build()
	x := &executor{program: program, terms: terms{}, pushed: map[term]*term{}, globals: map[*ssa.Global]*object{}, ranks: map[*ssa.BasicBlock]int{}}
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%s: %v", x.where(), cause)
		}
	}()
	for _, path := range paths {
		x.initialise(program.ImportedPackage(path))
	}
	for _, t := range circuits.Types() {
		block := circuits.Block{Step: x.method(t, "Step")}
		if _, watches := t.At(t.Initial()).(fblocks.Watcher); watches {
			block.Watch = x.method(t, "Watch")
		}
		data, err := json.Marshal(block)
		if err != nil {
			return nil, err
		}
		text = fmt.Appendf(text, "%s %s\n", t.Name, data)
	}
	return text, nil
}

// initialise runs a package's initialisers, for the sake of its tables, which are constants from then on.
func (x *executor) initialise(pkg *ssa.Package) {
	x.initialising = true
	_, after := x.call(closure{function: pkg.Func("init")}, nil, memory{})
	for o, data := range after {
		o.data, o.frozen = data, true
	}
	x.initialising = false
}

// instance returns an object of a block type whose fields are unknown.
func (x *executor) instance(t *fblocks.Type, op circuits.Op) (*object, types.Type) {
	goType := circuits.GoType(t)
	named, err := types.Eval(x.program.Fset, x.program.ImportedPackage(goType.PkgPath()).Pkg, token.NoPos, goType.Name())
	if err != nil {
		panic(err)
	}
	o := &object{data: x.zero(named.Type)}
	for i, zero := range o.data {
		o.data[i] = x.make(term{op: op, width: zero.(*term).width, k: uint64(i)})
	}
	return o, named.Type
}

func (x *executor) method(t *fblocks.Type, name string) *circuits.Circuit {
	own, named := x.instance(t, circuits.Own)
	shared, _ := x.instance(fblocks.ResourceType, circuits.Shared)
	method := x.program.LookupMethod(types.NewPointer(named), nil, name)
	cycleType := pointee(method.Params[1].Type())
	cycle := &object{data: x.zero(cycleType), frozen: true}
	known := map[string]leaf{
		"Now": x.make(term{op: circuits.Now, width: 64}), "Resting": x.make(term{op: circuits.Resting, width: 1}), "Resource": x.pointer(shared),
	}
	for i, field := range slices.Collect(cycleType.Underlying().(*types.Struct).Fields()) {
		if v, ok := known[field.Name()]; ok {
			cycle.data[i] = v
		}
	}
	result, after := x.call(closure{function: method}, []value{{x.pointer(own)}, {x.pointer(cycle)}}, memory{})

	e := emitter{&circuits.Circuit{}, map[*term]int{}}
	e.emit(x.truth(false))
	e.Own, e.Shared = e.stores(own, after), e.stores(shared, after)
	if len(result) > 0 {
		e.Result = e.emit(result[0].(*term))
	}
	return e.Circuit
}

type emitter struct {
	*circuits.Circuit
	indexes map[*term]int
}

func (e emitter) stores(o *object, after memory) (stores []circuits.Store) {
	for i, v := range after.of(o) {
		if v != o.data[i] {
			stores = append(stores, circuits.Store{Field: i, Node: e.emit(v.(*term))})
		}
	}
	return stores
}

func (e emitter) emit(t *term) int {
	if _, known := e.indexes[t]; !known && t != nil {
		node := circuits.Node{Op: t.op, Width: t.width, A: e.emit(t.a), B: e.emit(t.b), C: e.emit(t.c), K: t.k}
		e.indexes[t], e.Nodes = len(e.Nodes), append(e.Nodes, node)
	}
	return e.indexes[t]
}
