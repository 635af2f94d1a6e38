package stream

import "sync"

// bufferSize leaves room for XOT headers in two of the largest TCP segments.
// At 128 KiB each write would need a third segment.
const bufferSize = 124 << 10

// buffer is pooled, so that only busy connections hold one.
type buffer struct {
	data [bufferSize]byte // first, so that it is aligned
	n    int
}

var buffers = sync.Pool{New: func() any { return new(buffer) }}

func getBuffer() *buffer {
	b, _ := buffers.Get().(*buffer)
	b.n = 0
	return b
}
