package main

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"
)

const (
	module = "github.com/padpool/padpool"
	// stubSuffix keeps the go command and the linters away from the records.
	stubSuffix = ".go.txt"
)

func recordAPI(t *tree, release string) error {
	stubs, err := t.stubs()
	if err != nil {
		return err
	}
	for path, text := range stubs {
		name := strings.ReplaceAll(strings.TrimPrefix(path, module+"/"), "/", ".") + stubSuffix
		if err := writeFile(filepath.Join(release, "api", name), text); err != nil {
			return err
		}
	}
	return nil
}

func readStubs(dir string) (map[string][]byte, error) {
	names, err := list(dir, "*"+stubSuffix)
	if err != nil {
		return nil, err
	}
	stubs := map[string][]byte{}
	for _, name := range names {
		path := module + "/" + strings.ReplaceAll(strings.TrimSuffix(name, stubSuffix), ".", "/")
		if stubs[path], err = os.ReadFile(filepath.Join(dir, name)); err != nil {
			return nil, err
		}
	}
	return stubs, nil
}

// checkAPI gives apidiff stubs on both sides, so that both have lost the same details.
func checkAPI(t *tree, release string) (breaks, error) {
	recorded, err := readStubs(filepath.Join(release, "api"))
	if err != nil {
		return nil, err
	}
	current, err := t.stubs()
	if err != nil {
		return nil, err
	}
	old, err := t.compileStubs(recorded)
	if err != nil {
		return nil, err
	}
	now, err := t.compileStubs(current)
	if err != nil {
		return nil, err
	}
	var b breaks
	for _, change := range apidiff.ModuleChanges(old, now).Changes {
		if !change.Compatible {
			b.add("%s", change.Message)
		}
	}
	slices.Sort(b)
	return b, nil
}

// compileStubs type-checks stubs against the tree's dependencies.
func (t *tree) compileStubs(stubs map[string][]byte) (*apidiff.Module, error) {
	im := &stubImporter{fset: token.NewFileSet(), files: map[string]*ast.File{}, done: map[string]*types.Package{}}
	foreign := []string{"errors"} // with no pattern, Load would take the root folder
	for path, text := range stubs {
		file, err := parser.ParseFile(im.fset, path, text, 0)
		if err != nil {
			return nil, err
		}
		im.files[path] = file
		for _, spec := range file.Imports {
			if imported := strings.Trim(spec.Path.Value, `"`); stubs[imported] == nil {
				foreign = append(foreign, imported)
			}
		}
	}
	loaded, err := t.load(packages.NeedName|packages.NeedTypes, foreign...)
	if err != nil {
		return nil, err
	}
	for _, p := range loaded {
		im.done[p.PkgPath] = p.Types
	}
	m := &apidiff.Module{Path: module}
	for _, path := range sortedKeys(stubs) {
		p, err := im.Import(path)
		if err != nil {
			return nil, err
		}
		m.Packages = append(m.Packages, p)
	}
	return m, nil
}

type stubImporter struct {
	fset  *token.FileSet
	files map[string]*ast.File
	done  map[string]*types.Package
}

func (im *stubImporter) Import(path string) (*types.Package, error) {
	if p := im.done[path]; p != nil {
		return p, nil
	}
	if im.files[path] == nil {
		return nil, fmt.Errorf("no package %s", path)
	}
	config := types.Config{Importer: im, IgnoreFuncBodies: true}
	p, err := config.Check(path, im.fset, []*ast.File{im.files[path]}, nil)
	im.done[path] = p
	return p, err
}
