package worker

import (
	"errors"
	"net"
	"os"
	"sync"
	"syscall"
	"time"

	"github.com/padpool/padpool/pad/x25"
)

// outOfDescriptors reports whether a dial failed for want of what the worker
// itself must supply, which says nothing of the peer.
func outOfDescriptors(err error) bool {
	return errors.Is(err, syscall.EMFILE) || errors.Is(err, syscall.ENFILE)
}

// shortage counts a dial that failed for want of descriptors or local ports,
// and returns what to tell the caller. For any other error it reports false.
func (w *Worker) shortage(err error) (r refusal, ok bool) {
	switch {
	case outOfDescriptors(err):
		r.reason = "the worker is out of file descriptors"
	case errors.Is(err, syscall.EADDRNOTAVAIL):
		r.reason = "the worker has no free local port, or no address, to dial from"
	default:
		return r, false
	}
	w.reject(rejectedResources, "", err)
	r.cause = x25.CauseCongestion
	return r, true
}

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
