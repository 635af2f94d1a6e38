package worker_test

import (
	"fmt"
	"io"
	"net"
	"runtime"
	"testing"

	"github.com/padpool/padpool/pad/internal/test/peertest"
)

// These tests are not parallel, as they count what the whole process does.

// callThrough returns a terminal with a call through near to an echo at 1234.
func callThrough(t *testing.T, near *pool) net.Conn {
	t.Helper()
	conn := near.dial(doorPort)
	if _, err := io.WriteString(conn, "1234\r"); err != nil {
		t.Fatal(err)
	}
	return conn
}

func twoWorkers(t *testing.T) (near, far *pool) {
	t.Helper()
	far, port := start(t, snapshot(uplink("near"), echoService("1234"))), door()
	port.Terminal.Profile, port.Terminal.Banner = "transparent", ""
	wide := uplink("far", far.address(xotPort))
	wide.PacketSize, wide.WindowSize, wide.Modulo = 4096, 127, 128
	return start(t, snapshot(port, wide)), far
}

func TestQuietCallsHoldNoGoroutine(t *testing.T) {
	const calls = 50
	near, far := twoWorkers(t)
	before := runtime.NumGoroutine()
	conns := make([]net.Conn, calls)
	for i := range conns {
		conns[i] = callThrough(t, near)
	}
	near.expectMetric(calls, "padpool_calls_active")
	peertest.Eventually(t, "only the poller to be left", func() bool { return runtime.NumGoroutine() <= before+1 })

	for i, conn := range conns[:2] {
		term := peertest.NewTerminal(t, conn)
		term.Send(fmt.Sprint("call ", i))
		term.ExpectNext(fmt.Sprint("call ", i))
	}
	for _, conn := range conns {
		_ = conn.Close()
	}
	far.expectMetric(0, "padpool_sessions")
}
