package main

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"
)

// opened is what a tree made of a sample or a stored snapshot.
type opened struct {
	Snapshot json.RawMessage
	Error    string
}

// open gives the tree the files of a release that match, and returns the results by path.
func (t *tree) open(release string, patterns ...string) (map[string]opened, error) {
	release, err := filepath.Abs(release)
	if err != nil {
		return nil, err
	}
	var paths []string
	for _, pattern := range patterns {
		names, err := list(release, pattern)
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			paths = append(paths, filepath.Join(release, name))
		}
	}
	var results map[string]opened
	err = t.probe("samples.go", "controllers/probe", &results, paths...)
	return results, err
}

// recordSamples keeps the samples, and the snapshots that the release makes of them.
func recordSamples(t *tree, release string) error {
	if err := os.CopyFS(filepath.Join(release, "samples"), os.DirFS(t.path("config/samples"))); err != nil {
		return err
	}
	results, err := t.open(release, "samples/*")
	if err != nil {
		return err
	}
	for path, r := range results {
		if r.Error != "" {
			return errors.New(r.Error)
		}
		name := strings.TrimSuffix(filepath.Base(path), ".yaml") + ".json"
		if err := writeJSON(filepath.Join(release, "snapshots", name), r.Snapshot); err != nil {
			return err
		}
	}
	return nil
}

func checkSamples(t *tree, release string) (breaks, error) {
	results, err := t.open(release, "samples/*", "snapshots/*.json")
	if err != nil {
		return nil, err
	}
	var b breaks
	for _, path := range sortedKeys(results) {
		switch r := results[path]; {
		case r.Error != "":
			b.add("%s no longer loads: %s", filepath.Base(path), r.Error)
		case filepath.Ext(path) == ".json":
			var old, now any
			stored, err := os.ReadFile(path)
			if err := errors.Join(err, json.Unmarshal(stored, &old), json.Unmarshal(r.Snapshot, &now)); err != nil {
				return nil, err
			}
			b.keeps(filepath.Base(path), old, now)
		}
	}
	return b, nil
}
