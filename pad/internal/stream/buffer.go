package stream

import (
	"math/bits"
	"sync"
)

const (
	minBuffer = 512
	// MaxBatch is the most that is read or written at once. It leaves room for XOT
	// headers in two of the largest TCP segments; 128 KiB would need a third.
	MaxBatch = 124 << 10
)

// buffer is pooled, so that only busy connections hold one, and comes in sizes,
// so that a stalled one holds little.
type buffer struct{ data []byte }

// buffers has a pool for each power of two from minBuffer, up to MaxBatch.
var buffers [9]sync.Pool

func poolFor(size int) int { return bits.Len(uint(max(size, minBuffer)-1) / minBuffer) }

// getBuffer returns an empty buffer with room for at least size bytes.
func getBuffer(size int) *buffer {
	if size > MaxBatch {
		return &buffer{make([]byte, 0, size)}
	}
	i := poolFor(size)
	if b, ok := buffers[i].Get().(*buffer); ok {
		return b
	}
	return &buffer{make([]byte, 0, min(minBuffer<<i, MaxBatch))}
}

func (b *buffer) release() {
	if b != nil && cap(b.data) <= MaxBatch {
		b.data = b.data[:0]
		buffers[poolFor(cap(b.data))].Put(b)
	}
}
