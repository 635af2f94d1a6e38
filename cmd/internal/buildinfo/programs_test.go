//go:build peers

package buildinfo

import (
	"encoding/json"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// The go command takes the version of a checkout from its tag.
func TestProgramsTellTheirVersion(t *testing.T) {
	const root = "../../.."
	source, bin := t.TempDir(), t.TempDir()
	for _, dir := range []string{"api", "cmd", "config", "controllers", "pad"} {
		check(t, os.CopyFS(filepath.Join(source, dir), os.DirFS(filepath.Join(root, dir))))
	}
	run(t, root, "cp", "go.mod", "go.sum", source)
	t.Setenv("GIT_CONFIG_GLOBAL", os.DevNull)
	t.Setenv("CGO_ENABLED", "0")
	t.Setenv("GOBIN", bin)
	run(t, source, "git", "init", "--quiet")
	run(t, source, "git", "add", ".")
	run(t, source, "git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "--quiet", "--message=release")
	run(t, source, "git", "tag", "v1.2.3")

	for want, ldflags := range map[string]string{"1.2.3": "-s -w", "linked": "-s -w -X main.version=linked"} {
		run(t, source, "go", "install", "-buildvcs=true", "-ldflags", ldflags, "./cmd/...")
		for _, name := range []string{"padd", "padpool-operator", "kubectl-pad"} {
			if got := run(t, bin, filepath.Join(bin, name), "--version"); !strings.HasSuffix(got, " version "+want) {
				t.Errorf("%s says %q, want version %s", name, got, want)
			}
		}
		if metrics := scrape(t, filepath.Join(bin, "padd")); !strings.Contains(metrics, `,version="`+want+`"} 1`) {
			t.Errorf("padpool_build_info lacks version %s in\n%s", want, metrics)
		}
	}
}

// scrape returns the metrics of a padd that has no ports.
func scrape(t *testing.T, padd string) string {
	t.Helper()
	pool := filepath.Join(t.TempDir(), "pool.yaml")
	check(t, os.WriteFile(pool, []byte("apiVersion: padpool.io/v1alpha1\nkind: PADPool\nmetadata: {name: site}\nspec: {}\n"), 0o600))
	cmd := exec.CommandContext(t.Context(), padd, "-f", pool, "--http-addr", "127.0.0.1:0")
	log, err := cmd.StderrPipe()
	check(t, err)
	check(t, cmd.Start())
	defer func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	}()
	var serving struct{ Address string }
	check(t, json.NewDecoder(log).Decode(&serving))
	resp, err := http.Get("http://" + serving.Address + "/metrics")
	check(t, err)
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	check(t, err)
	return string(body)
}
