package worker_test

import (
	"go/build"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestDiagramMatchesTheImports(t *testing.T) {
	page, err := os.ReadFile("../../docs/architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	_, diagram, _ := strings.Cut(string(page), "```text")
	diagram, _, _ = strings.Cut(diagram, "```")
	rows := map[string]int{}
	for i, row := range strings.Split(diagram, "\n") {
		for _, box := range regexp.MustCompile(`[│┤] +([a-z]+)`).FindAllStringSubmatch(row, -1) {
			rows[box[1]] = i
		}
	}

	folders, _ := filepath.Glob("internal/*")
	parts := map[string]bool{}
	for _, folder := range append(folders, ".") {
		part, err := build.ImportDir(folder, 0)
		if err != nil {
			t.Fatal(err)
		}
		if part.Name == "parttest" {
			continue
		}
		if parts[part.Name] = true; rows[part.Name] == 0 {
			t.Errorf("the diagram lacks %s", part.Name)
		}
		for _, imported := range part.Imports {
			if other := path.Base(imported); strings.Contains(imported, "/pad/worker") && rows[other] <= rows[part.Name] {
				t.Errorf("%s imports %s, which is not below it", part.Name, other)
			}
		}
	}
	if len(rows) != len(parts) {
		t.Errorf("the diagram has %v, and the parts are %v", rows, parts)
	}
}
