package config_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/padpool/padpool/pad/config"
)

func stored(text []byte) []byte {
	var buf bytes.Buffer
	zw := gzip.NewWriter(&buf)
	_, _ = zw.Write(text)
	_ = zw.Close()
	return buf.Bytes()
}

// The files are snapshots as version 1 stored them. They are never regenerated:
// every later release must open them whole.
func TestStoredSnapshotsOpenWhole(t *testing.T) {
	files, _ := filepath.Glob("testdata/v1-*.json")
	if len(files) == 0 {
		t.Fatal("no stored snapshots")
	}
	for _, file := range files {
		want, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		s, err := config.Decode(stored(want))
		if err != nil {
			t.Fatalf("%s: %v", file, err)
		}
		zr, err := gzip.NewReader(bytes.NewReader(s.Encode()))
		if err != nil {
			t.Fatal(err)
		}
		if got, _ := io.ReadAll(zr); !bytes.Equal(got, bytes.TrimSpace(want)) {
			t.Errorf("%s came back as\n%s", file, got)
		}
	}
}

func TestDecodeRefusesWhatItCannotRun(t *testing.T) {
	if _, err := config.Decode(stored([]byte(`{"version":2,"ports":7}`))); !errors.Is(err, config.ErrVersion) {
		t.Errorf("a later version: %v", err)
	}
	if _, err := config.Decode(stored([]byte(`{"version":1,"ports":[{"newRule":true}]}`))); err == nil || !strings.Contains(err.Error(), "newRule") {
		t.Errorf("an unknown field: %v", err)
	}
	if _, err := config.Decode([]byte("{}")); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("not compressed: %v", err)
	}
}

// A port that only states its speed uses nothing new, so old workers must run it.
func TestLineSpeedIsKnownToOldWorkers(t *testing.T) {
	text, err := json.Marshal(config.Terminal{Speed: 300, LineSpeed: 300})
	if err != nil {
		t.Fatal(err)
	}
	var old struct {
		Speed int `json:"speed"`
	}
	strict := json.NewDecoder(bytes.NewReader(text))
	strict.DisallowUnknownFields()
	if err := strict.Decode(&old); err != nil || old.Speed != 300 {
		t.Errorf("an old worker reads %s as %+v, %v", text, old, err)
	}
	var current config.Terminal
	if err := json.Unmarshal([]byte(`{"speed":9600}`), &current); err != nil || current.LineSpeed != 0 {
		t.Errorf("an old snapshot's default is read as %+v, %v", current, err)
	}
}
