//go:build !race

// The race detector's own memory would be far past any limit.

package main

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// Terminals that send and never read make calls hold all that they may. Go dies
// when it cannot map more memory.
func TestLimitsHoldUnderAMemoryCap(t *testing.T) {
	const maxCalls, maxSessions, terminals, allowance = 40, 60, 600, 256 << 20
	limited := strings.NewReplacer(
		"spec: {}", fmt.Sprintf("spec: {maxCalls: %d}", maxCalls),
		"port: 12323", fmt.Sprintf("port: 12323, maxSessions: %d", maxSessions),
	).Replace(manifests)
	p := startPadd(t, write(t, filepath.Join(t.TempDir(), "site.yaml"), limited))
	go func() { _, _ = io.Copy(io.Discard, p.log) }()
	limit := dataSize(t, p.Process.Pid) + allowance
	if err := unix.Prlimit(p.Process.Pid, unix.RLIMIT_DATA, &unix.Rlimit{Cur: limit, Max: limit}, nil); err != nil {
		t.Fatal(err)
	}

	bystander := dial(t)
	bystander.say("9999\r", "COM")
	flood := bytes.Repeat([]byte("x"), 8<<20)
	var floods sync.WaitGroup
	for i := 1; i < terminals; i++ {
		switch term := dial(t); {
		case i < maxCalls:
			term.say("9999\r", "COM")
			floods.Go(func() {
				_ = term.SetWriteDeadline(time.Now().Add(3 * time.Second))
				_, _ = term.Write(flood)
			})
		case i < maxSessions:
			term.say("9999\r", "CLR NC")
		default:
			term.say("", "All sessions are in use")
		}
	}
	floods.Wait()
	bystander.say("twice\r", "twice", "twice")
	p.get("/metrics", http.StatusOK, fmt.Sprintf(`padpool_rejected_total{reason="call_limit"} %d`, maxSessions-maxCalls))
	p.get("/metrics", http.StatusOK, fmt.Sprintf(`padpool_rejected_total{reason="session_limit"} %d`, terminals-maxSessions))
}

// dataSize returns the private memory that a process has mapped.
func dataSize(t *testing.T, pid int) uint64 {
	t.Helper()
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	_, rest, _ := strings.Cut(string(status), "VmData:")
	var kib uint64
	if _, scanErr := fmt.Sscan(rest, &kib); err != nil || scanErr != nil {
		t.Fatal(err, scanErr)
	}
	return kib << 10
}
