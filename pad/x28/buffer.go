package x28

import (
	"slices"
	"sync"
)

// buffer is octets in pooled memory, of which an empty one holds none.
type buffer struct {
	bytes []byte
	box   *[]byte
}

var buffers = sync.Pool{New: func() any { return new([]byte) }}

// open returns the octets, to be appended to and stored back.
func (b *buffer) open() []byte {
	if b.box == nil {
		b.box, _ = buffers.Get().(*[]byte)
		b.bytes = *b.box
	}
	return b.bytes
}

func (b *buffer) add(p ...byte) { b.bytes = append(b.open(), p...) }

func (b *buffer) size() int { return len(b.bytes) }

// take moves the first n octets, or all, to dst.
func (b *buffer) take(dst []byte, n int) []byte {
	n = min(n, b.size())
	dst = append(dst, b.bytes[:n]...)
	if b.bytes = slices.Delete(b.bytes, 0, n); b.size() == 0 {
		b.release()
	}
	return dst
}

func (b *buffer) release() {
	if b.box != nil {
		*b.box = b.bytes[:0]
		buffers.Put(b.box)
		*b = buffer{}
	}
}
