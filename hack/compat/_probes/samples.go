// This program is compiled inside a tree. It loads each manifest and opens each
// snapshot that its arguments name, and prints the snapshots as the tree stores them.
package main

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"io"
	"log"
	"os"
	"path/filepath"
	"testing"

	"github.com/padpool/padpool/controllers/internal/testkeys"
	"github.com/padpool/padpool/controllers/manifest"
	"github.com/padpool/padpool/pad/config"
)

type result struct {
	Snapshot json.RawMessage `json:",omitempty"`
	Error    string
}

func main() {
	secrets := must(os.CreateTemp("", "secrets*.json"))
	defer os.Remove(secrets.Name())
	writeSecrets(secrets)

	results := map[string]result{}
	for _, path := range os.Args[1:] {
		if s, err := open(path, secrets.Name()); err != nil {
			results[path] = result{Error: err.Error()}
		} else {
			results[path] = result{Snapshot: must(io.ReadAll(must(gzip.NewReader(bytes.NewReader(s.Encode())))))}
		}
	}
	must(os.Stdout.Write(must(json.Marshal(results))))
}

func open(path, secrets string) (*config.Snapshot, error) {
	if filepath.Ext(path) == ".json" {
		var stored bytes.Buffer
		zw := gzip.NewWriter(&stored)
		must(zw.Write(must(os.ReadFile(path))))
		must(0, zw.Close())
		return config.Decode(stored.Bytes())
	}
	s, err := manifest.Load([]string{path, secrets}, "")
	if err != nil {
		return nil, err
	}
	for _, secret := range s.Secrets { // no private key belongs in a repository
		for key := range secret {
			secret[key] = []byte(key)
		}
	}
	return s, nil
}

// writeSecrets writes those that secure.yaml has its reader make.
func writeSecrets(w io.Writer) {
	t := keyMaker{}
	private, public := testkeys.SSH(t)
	for name, data := range map[string]config.Secret{
		"vault-tls":      testkeys.TLS(t),
		"vault-users":    {"ana.authorized_keys": public},
		"vault-host-key": {"ssh-privatekey": private},
		"vault-nuis":     {"treasury": []byte("ABC123\n")},
	} {
		must(w.Write(must(json.Marshal(map[string]any{
			"apiVersion": "v1", "kind": "Secret", "data": data,
			"metadata": map[string]any{"name": name, "labels": map[string]string{"padpool.io/use": "true"}},
		}))))
	}
}

// keyMaker is as much of a test as testkeys needs.
type keyMaker struct{ testing.TB }

func (keyMaker) Helper()           {}
func (keyMaker) Fatal(args ...any) { log.Fatal(args...) }

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
