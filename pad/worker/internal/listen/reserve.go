package listen

import (
	"net"
	"os"
	"sync"
	"time"
)

// reserveSize allows for others, such as a dial, taking a descriptor in the moment
// that it is free.
const reserveSize = 4

// reserve is file descriptors kept back. When the rest have run out one lets a
// connection be accepted and closed, instead of left waiting in the kernel.
type reserve struct {
	mu     sync.Mutex
	files  []*os.File
	closed bool
}

// refill takes back what it can of any that were lost.
func (r *reserve) refill() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for len(r.files) < reserveSize && !r.closed {
		f, err := os.Open(os.DevNull)
		if err != nil {
			return
		}
		r.files = append(r.files, f)
	}
}

func (r *reserve) releaseOne() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if last := len(r.files) - 1; last >= 0 {
		_ = r.files[last].Close()
		r.files = r.files[:last]
	}
}

func (r *reserve) close() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, f := range r.files {
		_ = f.Close()
	}
	r.files, r.closed = nil, true
}

// refuseOne reports whether there was a connection to refuse.
func (r *reserve) refuseOne(l net.Listener) bool {
	tcp, ok := l.(*net.TCPListener)
	if !ok {
		return false
	}
	r.releaseOne()
	defer r.refill()
	_ = tcp.SetDeadline(time.Now().Add(time.Millisecond))
	conn, err := tcp.Accept()
	_ = tcp.SetDeadline(time.Time{})
	if err == nil {
		_ = conn.Close()
	}
	return err == nil
}
