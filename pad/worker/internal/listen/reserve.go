package listen

import (
	"net"
	"os"
	"sync"
	"time"
)

// reserve is a file descriptor kept back. When the rest have run out it lets a
// connection be accepted and closed, instead of left waiting in the kernel.
type reserve struct {
	mu   sync.Mutex
	file *os.File
}

func (r *reserve) refill() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.file == nil {
		r.file, _ = os.Open(os.DevNull)
	}
}

func (r *reserve) release() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.file != nil {
		_ = r.file.Close()
		r.file = nil
	}
}

// refuseOne reports whether there was a connection to refuse.
func (r *reserve) refuseOne(l net.Listener) bool {
	tcp, ok := l.(*net.TCPListener)
	if !ok {
		return false
	}
	r.release()
	defer r.refill()
	_ = tcp.SetDeadline(time.Now().Add(time.Millisecond))
	conn, err := tcp.Accept()
	_ = tcp.SetDeadline(time.Time{})
	if err == nil {
		_ = conn.Close()
	}
	return err == nil
}
