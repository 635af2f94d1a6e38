package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"go.yaml.in/yaml/v3"
)

// list returns the names in dir that match. None is an error, since a check of
// nothing would pass.
func list(dir, pattern string) ([]string, error) {
	names, err := fs.Glob(os.DirFS(dir), pattern)
	if err == nil && len(names) == 0 {
		err = fmt.Errorf("%s has no %s", dir, pattern)
	}
	return names, err
}

// readMap reads a YAML or JSON object, which must not be empty.
func readMap[V any](path string) (map[string]V, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var m map[string]V
	if err := yaml.Unmarshal(text, &m); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if len(m) == 0 {
		return nil, fmt.Errorf("%s is empty", path)
	}
	return m, nil
}

func writeFile(path string, text []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	return os.WriteFile(path, text, 0o644)
}

func writeJSON(path string, value any) error {
	text, err := json.MarshalIndent(value, "", "  ")
	if err != nil {
		return err
	}
	return writeFile(path, append(text, '\n'))
}

func writeYAML(path string, value any) error {
	var text bytes.Buffer
	enc := yaml.NewEncoder(&text)
	enc.SetIndent(2)
	if err := enc.Encode(value); err != nil {
		return err
	}
	return writeFile(path, text.Bytes())
}

func copyFiles(from, to, pattern string) error {
	names, err := list(from, pattern)
	if err != nil {
		return err
	}
	for _, name := range names {
		text, err := os.ReadFile(filepath.Join(from, name))
		if err != nil {
			return err
		}
		if err := writeFile(filepath.Join(to, name), text); err != nil {
			return err
		}
	}
	return nil
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }
