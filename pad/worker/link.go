package worker

import (
	"bytes"
	"net"
	"sync"

	"github.com/padpool/padpool/pad/internal/stream"
	"github.com/padpool/padpool/pad/internal/tcpwatch"
	"github.com/padpool/padpool/pad/xot"
)

// link is the XOT connection of one call. One goroutine reads it, by next and
// either fill or serve; the other methods are safe for concurrent use and do not block.
type link struct {
	w       *Worker
	decoder xot.Decoder
	filled  int    // how much the last read brought
	unread  []byte // a packet that next is to return again

	mu      sync.Mutex
	conn    *stream.Conn // nil while a hunt is dialling
	peer    string
	hunt    *hunt // nil once some peer has answered
	drained func()
	closed  bool
	// confirmed is set once the peer has confirmed our clear, and so has read
	// all that matters.
	confirmed bool
}

func (w *Worker) newLink(conn net.Conn, peer string) *link {
	return &link{w: w, conn: watched(conn), peer: peer}
}

func watched(conn net.Conn) *stream.Conn {
	return stream.New(conn, tcpwatch.Watch(conn, tcpwatch.Standard))
}

// send takes whole frames.
func (l *link) send(frames []byte) {
	if len(frames) == 0 {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if h := l.hunt; h != nil && h.request == nil {
		h.request = bytes.Clone(frames)
	} else if h != nil {
		h.cancel() // only a clear can follow an unanswered call
	}
	if l.conn != nil {
		l.conn.Send(frames)
	}
}

func (l *link) sendPacket(packet []byte) { l.send(xot.AppendFrame(nil, packet)) }

// full reports whether the sender should wait for the function given to onDrain.
func (l *link) full() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.conn != nil && l.conn.Backlog() >= backlogLimit
}

// broken is for the reader.
func (l *link) broken() bool { return l.conn.State() == tcpwatch.Broken }

func (l *link) onDrain(f func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.drained = f; l.conn != nil {
		l.conn.OnDrain(f)
	}
}

func (l *link) peerAddress() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.peer
}

func (l *link) confirm() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.confirmed = true
}

// close delivers what was sent, in the background.
func (l *link) close() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.closed {
		return
	}
	if l.closed = true; l.hunt != nil {
		l.hunt.cancel()
	}
	switch {
	case l.conn == nil:
	case l.confirmed:
		l.abort()
	default:
		conn := l.conn // a hunt may yet drop it
		l.w.spawn(func() { l.w.closeWithinLimit(conn) })
	}
}

// abort ends the connection at once. It is for the reader, or with mu held.
func (l *link) abort() { l.conn.Abort() }

// next returns a packet that has already arrived, or nil.
func (l *link) next() (packet []byte, err error) {
	if packet, l.unread = l.unread, nil; packet != nil {
		return packet, nil
	}
	return l.decoder.Next()
}

// fill waits for more input, once next has returned nil.
func (l *link) fill() error {
	if l.hunt != nil { // only this goroutine changes it
		return l.find(l.hunt)
	}
	return l.read()
}

func (l *link) read() error {
	p, err := l.conn.Next()
	l.decoder.Feed(p)
	l.filled = len(p)
	return err
}

// serve calls take whenever next may have packets, until either fails, and then
// calls done with the reason. It may return sooner, as stream.Conn.Serve does.
func (l *link) serve(take func() error, done func(error)) {
	err := l.w.guard(take)
	turn := func() error {
		if err := l.fill(); err != nil {
			return err
		}
		return take()
	}
	if err == nil && l.hunt != nil {
		err = l.w.guard(turn)
	}
	if err != nil {
		done(err)
		return
	}
	l.w.serve(l.conn.Serve, turn, done)
}

// discard reads to the end. A pipe cannot close until what was written is read.
func (l *link) discard() {
	for l.conn != nil && l.read() == nil {
		continue
	}
}

// await waits for one packet.
func (l *link) await() ([]byte, error) {
	for {
		if packet, err := l.next(); packet != nil || err != nil {
			return packet, err
		}
		if err := l.read(); err != nil {
			return nil, err
		}
	}
}
