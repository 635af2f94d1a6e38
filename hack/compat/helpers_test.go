package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const productRoot = "../.."

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// files are the contents of a tree, by path.
type files map[string]string

// newTree returns a small tree that has the product's dependencies.
func newTree(t *testing.T, contents files) *tree {
	t.Helper()
	root := t.TempDir()
	must(t, copyFiles(productRoot, root, "go.[ms][ou][dm]"))
	for name, text := range contents {
		must(t, writeFile(filepath.Join(root, name), []byte(text)))
	}
	tr, err := openTree(root)
	must(t, err)
	return tr
}

// edit is a deliberate change, and part of what the check must say of it. With
// no want, the change is compatible.
type edit struct{ from, to, want string }

// edited makes each edit at the first place that has its text.
func edited(t *testing.T, original files, edits ...edit) files {
	t.Helper()
	result := files{}
	for _, name := range sortedKeys(original) {
		result[name] = original[name]
		edits = slices.DeleteFunc(slices.Clone(edits), func(e edit) bool {
			found := strings.Contains(result[name], e.from)
			result[name] = strings.Replace(result[name], e.from, e.to, 1)
			return found
		})
	}
	if len(edits) > 0 {
		t.Fatalf("no place for the edits %q", edits)
	}
	return result
}

// expect requires the breaks that the edits call for, and no others.
func expect(t *testing.T, found breaks, edits ...edit) {
	t.Helper()
	for _, e := range edits {
		if e.want != "" && !slices.ContainsFunc(found, func(b string) bool { return strings.Contains(b, e.want) }) {
			t.Errorf("no %q among %q", e.want, found)
		}
	}
	for _, b := range found {
		if !slices.ContainsFunc(edits, func(e edit) bool { return e.want != "" && strings.Contains(b, e.want) }) {
			t.Errorf("unexpected break: %s", b)
		}
	}
}

// tryEdits records one tree as a release, and checks another, edited, against it.
func tryEdits(t *testing.T, p part, released, later files, edits ...edit) {
	t.Helper()
	release := t.TempDir()
	must(t, p.record(newTree(t, released), release))
	found, err := p.check(newTree(t, edited(t, later, edits...)), release)
	must(t, err)
	expect(t, found, edits...)
}

// readFiles returns a folder's files, as if they were under dir.
func readFiles(t *testing.T, from, pattern, dir string) files {
	t.Helper()
	names, err := list(from, pattern)
	must(t, err)
	result := files{}
	for _, name := range names {
		text, err := os.ReadFile(filepath.Join(from, name))
		must(t, err)
		result[filepath.Join(dir, name)] = string(text)
	}
	return result
}
