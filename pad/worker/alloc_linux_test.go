//go:build !race

// The race detector makes sync.Pool drop buffers at random.

package worker_test

import (
	"bytes"
	"io"
	"testing"
)

func TestDataPathDoesNotAllocate(t *testing.T) {
	near, _ := twoWorkers(t)
	conn := callThrough(t, near)
	defer conn.Close()
	// The PAD always holds the last packet, so the first write is one ahead.
	block := bytes.Repeat([]byte{'x'}, 4*4096)
	_, _ = conn.Write(block)
	near.expectMetric(1, "padpool_calls_active")
	allocations := testing.AllocsPerRun(1000, func() {
		_, _ = conn.Write(block)
		if _, err := io.ReadFull(conn, block); err != nil {
			t.Fatal(err)
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations for each exchange", allocations)
	}
}
