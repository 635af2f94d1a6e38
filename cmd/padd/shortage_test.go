package main

import (
	"bufio"
	"io"
	"net"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

const (
	memoryLimit = "GOMEMLIMIT=64MiB"
	// mostStalled is how many calls of 96 KiB fill it.
	mostStalled = 64 << 10 / 96

	fromLoopback = `---
apiVersion: padpool.io/v1alpha1
kind: X25Uplink
metadata: {name: peers}
spec: {poolName: site, acceptFrom: [127.0.0.0/8]}
`
	callAccepted, clearRequest, congestion = 0x0F, 0x13, 5
)

// callAtOnce has so many XOT peers call the echo service together. It returns
// those that were accepted; the rest must be cleared for congestion.
func callAtOnce(t *testing.T, n int) (accepted []net.Conn) {
	t.Helper()
	var peers []net.Conn
	for range n {
		conn, err := net.Dial("tcp", net.JoinHostPort(host, "1998"))
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = conn.Close() })
		_ = conn.SetDeadline(time.Now().Add(3 * time.Minute))
		peers = append(peers, conn)
	}
	for _, conn := range peers {
		_, _ = io.WriteString(conn, "\x00\x00\x00\x07\x10\x01\x0B\x04\x99\x99\x00")
	}
	for _, conn := range peers {
		var answer [8]byte // the XOT header, the packet's, and a cause
		switch _, err := io.ReadFull(conn, answer[:]); {
		case err == nil && answer[6] == callAccepted:
			accepted = append(accepted, conn)
		case err == nil && answer[6] == clearRequest && answer[7] == congestion:
			_ = conn.Close()
		default:
			t.Fatalf("the answer is % X, %v", answer, err)
		}
	}
	return accepted
}

func TestWorkerShortOfMemoryRefusesAndRecovers(t *testing.T) {
	p := startPadd(t, write(t, filepath.Join(t.TempDir(), "site.yaml"), manifests+fromLoopback), memoryLimit)
	inCall, idle := dial(t), dial(t)
	inCall.say("9999\r", "COM")
	idle.say("", "HELLO")

	const burst = mostStalled + 100
	up := callAtOnce(t, burst)
	if len(up) >= mostStalled {
		t.Fatalf("%d calls were taken, where %d stalled ones would fill memory", len(up), mostStalled)
	}
	if got := p.metric(`padpool_rejected_total{reason="resources"}`); int(got) != burst-len(up) {
		t.Errorf("%d calls were refused, and %v counted", burst-len(up), got)
	}
	readUntil(t, p.log, `"reason":"the worker is short of memory"`)

	// The burst's own connections took memory, which comes back.
	eventually(t, "room for a fair number of calls", func() bool {
		up = append(up, callAtOnce(t, 20)...)
		return len(up) >= mostStalled/4
	})
	// A collection may free a little, which the next few callers then take.
	eventually(t, "CLR NC", func() bool {
		idle.say("9999\r", "9999", "C")
		if next, _ := idle.screen.Peek(1); string(next) == "L" {
			idle.say("", "LR NC")
			return true
		}
		idle.say("\x10CLR\r", "CLR CONF")
		up = append(up, callAtOnce(t, 20)...)
		return false
	})
	eventually(t, "a terminal to be refused", func() bool {
		return strings.Contains(dial(t).firstLine(), "short of memory")
	})
	inCall.say("twice\r", "twice", "twice")
	if active := p.metric(`padpool_calls_active{direction="in"}`); int(active) != len(up) {
		t.Errorf("%v of %d calls are still up", active, len(up))
	}

	for _, conn := range up {
		_ = conn.Close()
	}
	eventually(t, "the calls to end", func() bool { return p.metric("padpool_calls_admitted") == 1 })
	eventually(t, "a call to be taken", func() bool { return len(callAtOnce(t, 1)) == 1 })
	eventually(t, "a terminal to be taken", func() bool { return strings.Contains(dial(t).firstLine(), "HELLO") })
}

// firstLine passes over empty lines.
func (term terminal) firstLine() string {
	for lines := bufio.NewScanner(term.screen); lines.Scan(); {
		if text := strings.TrimSpace(lines.Text()); text != "" {
			return text
		}
	}
	return ""
}

func TestMaxCallsReplacesTheMemoryCheck(t *testing.T) {
	limited := strings.Replace(manifests, "spec: {}", "spec: {maxCalls: 2000}", 1)
	startPadd(t, write(t, filepath.Join(t.TempDir(), "site.yaml"), limited+fromLoopback), memoryLimit)
	if up := callAtOnce(t, mostStalled); len(up) != mostStalled {
		t.Errorf("%d of %d quiet calls were taken", len(up), mostStalled)
	}
}
