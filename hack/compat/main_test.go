package main

import (
	"errors"
	"io/fs"
	"testing"
)

func TestMissingRecordFails(t *testing.T) {
	tr := newTree(t, nil)
	if check(tr, t.TempDir()) == nil {
		t.Error("the check passed with no release")
	}
	for _, p := range parts {
		if _, err := p.check(tr, t.TempDir()); err == nil {
			t.Errorf("%s passed with no record", p.name)
		}
	}
}

func TestRecordIsNeverRewritten(t *testing.T) {
	if err := record(newTree(t, nil), t.TempDir()); !errors.Is(err, fs.ErrExist) {
		t.Errorf("got %v", err)
	}
}
