package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"k8s.io/klog/v2"

	"github.com/padpool/padpool/cmd/padd/internal/logqueue"
)

// metric returns the value of one series, or 0 if there is none.
func (p *padd) metric(series string) (value float64) {
	p.t.Helper()
	resp, err := http.Get(p.http + "/metrics")
	if err != nil {
		p.t.Fatal(err)
	}
	defer resp.Body.Close()
	body, _ := io.ReadAll(resp.Body)
	_, rest, _ := strings.Cut(string(body), "\n"+series+" ")
	_, _ = fmt.Sscan(rest, &value)
	return value
}

func eventually(t *testing.T, what string, ok func() bool) {
	t.Helper()
	for began := time.Now(); !ok(); time.Sleep(10 * time.Millisecond) {
		if time.Since(began) > 2*time.Minute {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// shortCalls writes a record for each call.
func (term terminal) shortCalls(n int) {
	term.t.Helper()
	for range n {
		term.say("9999\r", "COM")
		term.say("\x10CLR\r", "CLR CONF")
	}
}

// exitCode fails the test if the process has to be killed.
func exitCode(t *testing.T, cmd *exec.Cmd) int {
	t.Helper()
	defer time.AfterFunc(time.Minute, func() { _ = cmd.Process.Kill() }).Stop()
	if err := cmd.Wait(); !cmd.ProcessState.Exited() {
		t.Fatalf("padd did not exit by itself: %v", err)
	}
	return cmd.ProcessState.ExitCode()
}

// More than a pipe holds.
const manyCalls = 600

func TestUnreadLogStopsNeitherCallsNorSignals(t *testing.T) {
	p := startPadd(t, write(t, filepath.Join(t.TempDir(), "site.yaml"), manifests))
	term := dial(t)
	term.shortCalls(manyCalls)
	term.say("9999\r", "COM")

	_ = p.Process.Signal(syscall.SIGTERM)
	eventually(t, "the drain", func() bool { return p.metric("padpool_draining") == 1 })
	_ = p.Process.Signal(syscall.SIGTERM)
	term.say("", "CLR")
	_ = term.Close()
	if code := exitCode(t, p.Cmd); code != 0 {
		t.Errorf("exit status %d", code)
	}
}

func TestQueuedRecordsAreWrittenAtExit(t *testing.T) {
	p := startPadd(t, write(t, filepath.Join(t.TempDir(), "site.yaml"), manifests))
	term := dial(t)
	term.shortCalls(manyCalls)
	_ = term.Close()
	_ = p.Process.Signal(syscall.SIGTERM)
	if n := strings.Count(readUntil(t, p.log, "padd stopped"), `"call ended"`); n != manyCalls {
		t.Errorf("%d calls left %d records", manyCalls, n)
	}
}

func TestClosedLogCostsOnlyLines(t *testing.T) {
	p := startPadd(t, write(t, filepath.Join(t.TempDir(), "site.yaml"), manifests))
	_ = p.stderr.Close()
	dial(t).shortCalls(3)
	eventually(t, "three dropped records", func() bool { return p.metric("padpool_log_dropped_total") >= 3 })
	dial(t).shortCalls(1)
}

// Each problem of a refused reload is a line, which is a quick way to log much.
func TestDroppedLinesAreCountedAndThenLogged(t *testing.T) {
	file := write(t, filepath.Join(t.TempDir(), "site.yaml"), manifests)
	p := startPadd(t, file)
	write(t, file, strings.Repeat("---\nkind: "+strings.Repeat("x", 4000)+"\n", 100))
	eventually(t, "a full queue", func() bool {
		_ = p.Process.Signal(syscall.SIGHUP)
		return p.metric("padpool_log_dropped_total") > 0
	})
	dial(t).shortCalls(2)
	readUntil(t, p.log, `log lines dropped: standard error did not take them","lines":`)
}

func TestLastErrorCannotHangTheExit(t *testing.T) {
	unread, stderr, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer unread.Close()
	defer stderr.Close()
	_ = stderr.SetWriteDeadline(time.Now().Add(100 * time.Millisecond))
	if _, err := stderr.Write(make([]byte, 4<<20)); !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatalf("filling the pipe: %v", err)
	}
	cmd := command(t, "-f", filepath.Join(t.TempDir(), "absent.yaml"))
	cmd.Stderr = stderr
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	if code := exitCode(t, cmd); code != 1 {
		t.Errorf("exit status %d", code)
	}
}

func TestLibrariesLogThroughTheQueue(t *testing.T) {
	r, w := io.Pipe()
	defer r.Close()
	defer time.AfterFunc(time.Minute, func() { _ = w.Close() }).Stop()
	o := options{logLevel: "debug-9", logFormat: "json", stderr: logqueue.New(w, nil)}
	if _, err := o.startLog(); err != nil {
		t.Fatal(err)
	}
	klog.Background().V(8).Info("a Secret's body")
	klog.Background().Info("from client-go")
	klog.Error("from klog")
	log.Print("from net/http")
	got := readUntil(t, bufio.NewReader(r), `"msg":"from net/http"`)
	if !strings.Contains(got, `"msg":"from client-go"`) || !strings.Contains(got, `"msg":"from klog"`) || strings.Contains(got, "Secret") {
		t.Errorf("the log has:\n%s", got)
	}
}
