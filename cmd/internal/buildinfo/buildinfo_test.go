package buildinfo

import (
	"archive/zip"
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// run returns what a command prints.
func run(t *testing.T, dir string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
	cmd.Dir, cmd.Stderr = dir, t.Output()
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v", args, err)
	}
	return strings.TrimSpace(string(out))
}

const program = `package main

import (
	"os"

	"example.com/program/buildinfo"
)

var version string

func main() { os.Stdout.WriteString(buildinfo.Version(version)) }
`

// The program is a small one, since an empty module cache would have the real
// ones compile Kubernetes' libraries again.
func TestVersionAfterGoInstall(t *testing.T) {
	source, err := os.ReadFile("buildinfo.go")
	check(t, err)
	const release = "example.com/program@v1.2.3"
	mod := &fstest.MapFile{Data: []byte("module example.com/program\ngo 1.26\n")}
	module := fstest.MapFS{
		release + "/go.mod":                 mod,
		release + "/main.go":                {Data: []byte(program)},
		release + "/buildinfo/buildinfo.go": {Data: source},
	}
	var archive bytes.Buffer
	zw := zip.NewWriter(&archive)
	for name, file := range module {
		w, err := zw.Create(name)
		check(t, err)
		_, err = w.Write(file.Data)
		check(t, err)
	}
	check(t, zw.Close())

	dir := t.TempDir()
	check(t, os.CopyFS(dir, module))
	check(t, os.CopyFS(filepath.Join(dir, "proxy/example.com/program/@v"), fstest.MapFS{
		"list":        {Data: []byte("v1.2.3\n")},
		"v1.2.3.info": {Data: []byte(`{"Version":"v1.2.3"}`)},
		"v1.2.3.mod":  mod,
		"v1.2.3.zip":  {Data: archive.Bytes()},
	}))
	for name, value := range map[string]string{
		"GOPROXY": "file://" + filepath.Join(dir, "proxy"), "GOSUMDB": "off", "GOBIN": dir,
		"GOMODCACHE": filepath.Join(dir, "cache"), "GOFLAGS": "-modcacherw -buildvcs=false", "CGO_ENABLED": "0",
	} {
		t.Setenv(name, value)
	}
	for want, args := range map[string][]string{
		"1.2.3":  {"go", "install", release},
		"linked": {"go", "install", "-ldflags=-X main.version=linked", release},
		"dev":    {"go", "install", "."},
	} {
		run(t, filepath.Join(dir, release), args...)
		if got := run(t, dir, filepath.Join(dir, "program")); got != want {
			t.Errorf("after %s the version is %q, want %q", args, got, want)
		}
	}
}
