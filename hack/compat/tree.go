package main

import (
	"bytes"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"

	"golang.org/x/tools/go/packages"
)

// probes are compiled as part of a tree, so that a release needs no hooks of its own.
//
//go:embed _probes/*.go
var probes embed.FS

// tree is the source of one version of padpool.
type tree struct {
	root string
	// packages returns those of the product's module, without their tests.
	packages func() ([]*packages.Package, error)
}

func openTree(root string) (*tree, error) {
	root, err := filepath.Abs(root)
	t := &tree{root: root}
	t.packages = sync.OnceValues(func() ([]*packages.Package, error) {
		return t.load(packages.LoadSyntax|packages.NeedModule, "./...")
	})
	return t, err
}

func (t *tree) path(name string) string { return filepath.Join(t.root, name) }

// goEnv builds as a release does.
func goEnv() []string { return append(os.Environ(), "CGO_ENABLED=0") }

func (t *tree) load(mode packages.LoadMode, patterns ...string) ([]*packages.Package, error) {
	loaded, err := packages.Load(&packages.Config{Mode: mode, Dir: t.root, Env: goEnv()}, patterns...)
	for _, p := range loaded {
		for _, e := range p.Errors {
			err = errors.Join(err, e)
		}
	}
	return loaded, err
}

// probe runs the program in dir with one of the probes added to it, and decodes
// what that prints. The tree's files are not touched.
func (t *tree) probe(name, dir string, result any, args ...string) error {
	scratch, err := os.MkdirTemp("", "compat")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	if err := os.CopyFS(scratch, probes); err != nil {
		return err
	}
	overlay := filepath.Join(scratch, "overlay.json")
	added := map[string]string{filepath.Join(t.root, dir, "zz_probe.go"): filepath.Join(scratch, "_probes", name)}
	if err := writeJSON(overlay, map[string]any{"Replace": added}); err != nil {
		return err
	}
	var stderr bytes.Buffer
	cmd := exec.Command("go", append([]string{"run", "-overlay", overlay, "./" + dir}, args...)...)
	cmd.Dir, cmd.Env, cmd.Stderr = t.root, goEnv(), &stderr
	out, err := cmd.Output()
	if err != nil {
		return fmt.Errorf("probing %s: %w\n%s", dir, err, &stderr)
	}
	return json.Unmarshal(out, result)
}
