package x25

import (
	"slices"
	"sync"
)

// Data is the content of one data packet.
type Data struct {
	Payload []byte
	Q       bool // qualifier: an X.29 message, not text
	M       bool // more: the next packet continues this one
}

// queue holds packets end to end in one pooled buffer, each behind two octets
// of flags and length. An empty queue holds no buffer.
type queue struct {
	buf   *[]byte
	head  int
	tail  int // offset of the newest packet
	count int
	// room is left before each payload, so that headers can be put there.
	room int
	// wide queues have a pool of their own, or narrow ones would come to hold their buffers.
	wide bool
}

const (
	queuedQ = 0x80
	queuedM = 0x40
)

var narrowBuffers, wideBuffers = sync.Pool{New: newBuffer}, sync.Pool{New: newBuffer}

func (f Flow) wide() bool { return f.PacketSize*f.WindowSize > 8<<10 }

func newBuffer() any { return new([]byte) }

func (q *queue) pool() *sync.Pool {
	if q.wide {
		return &wideBuffers
	}
	return &narrowBuffers
}

func (q *queue) push(d Data) {
	if q.buf == nil {
		q.buf, _ = q.pool().Get().(*[]byte)
	}
	buf := *q.buf
	if size := 2 + q.room + len(d.Payload); len(buf)+size > cap(buf) {
		buf = q.makeRoom(size)
	}
	flags := byte(len(d.Payload) >> 8)
	if d.Q {
		flags |= queuedQ
	}
	if d.M {
		flags |= queuedM
	}
	header := [lengthSize + headerSize + 1]byte{flags, byte(len(d.Payload))}
	*q.buf = append(append(buf, header[:2+q.room]...), d.Payload...)
	q.tail = len(buf)
	q.count++
}

// narrowSizes are few, because append would leave four times as much garbage as
// a stalled call holds.
var narrowSizes = [...]int{512, 2 << 10, 6 << 10, 20 << 10}

// makeRoom returns the buffer with the packets at its start, if that is worth the
// copy. It may still be too small for size more.
func (q *queue) makeRoom(size int) []byte {
	buf := *q.buf
	packets := buf[q.head:]
	need := len(packets) + size
	switch i, _ := slices.BinarySearch(narrowSizes[:], need); {
	case q.head >= len(buf)/2 && need <= cap(buf):
	case q.wide || i == len(narrowSizes):
		return buf
	case need > cap(buf):
		buf = make([]byte, 0, narrowSizes[i])
	}
	q.head = 0
	return append(buf[:0], packets...)
}

// topUp fills the newest packet from p, to at most size octets, and returns
// the rest of p. It gives that packet's M bit the value more.
func (q *queue) topUp(p []byte, size int, more bool) []byte {
	have := len(q.at(q.tail).Payload)
	n := min(len(p), size-have)
	buf := append(*q.buf, p[:n]...)
	buf[q.tail], buf[q.tail+1] = byte((have+n)>>8), byte(have+n)
	if more {
		buf[q.tail] |= queuedM
	}
	*q.buf = buf
	return p[n:]
}

// front returns the oldest packet, whose payload is valid until the queue changes.
func (q *queue) front() Data { return q.at(q.head) }

func (q *queue) at(offset int) Data {
	p := (*q.buf)[offset:]
	size := int(p[0]&^(queuedQ|queuedM))<<8 | int(p[1])
	return Data{p[2+q.room:][:size], p[0]&queuedQ != 0, p[0]&queuedM != 0}
}

func (q *queue) pop() {
	if q.take(); q.count == 0 {
		q.truncate(0)
	}
}

// take removes the oldest packet and returns it with what comes before its
// payload. The queue keeps its buffer.
func (q *queue) take() []byte {
	start := q.head
	q.head += 2 + q.room + len(q.front().Payload)
	q.count--
	return (*q.buf)[start:q.head]
}

// truncate keeps the oldest n packets.
func (q *queue) truncate(n int) {
	if q.buf == nil {
		return
	}
	if n == 0 {
		*q.buf = (*q.buf)[:0]
		q.pool().Put(q.buf)
		*q = queue{room: q.room, wide: q.wide}
		return
	}
	end := q.head
	for range n {
		q.tail = end
		end += 2 + q.room + len(q.at(end).Payload)
	}
	*q.buf, q.count = (*q.buf)[:end], n
}

func (q *queue) size() int {
	if q.buf == nil {
		return 0
	}
	return len(*q.buf) - q.head
}

func (q *queue) text() (n uint64) {
	for i, at := 0, q.head; i < q.count; i++ {
		d := q.at(at)
		n, at = n+d.text(), at+2+q.room+len(d.Payload)
	}
	return n
}
