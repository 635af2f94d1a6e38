package stream

import (
	"errors"
	"os"
	"sync"
	"time"

	"golang.org/x/sys/unix"
)

// poller waits for input on behalf of parked readers. It is an epoll instance
// that Go's own poller watches in turn, so it takes no thread.
type poller struct {
	fd   int
	file *os.File

	mu    sync.Mutex
	conns map[int32]*Conn // by descriptor
}

// shared is open from when a reader first parks until all that have are done.
var shared struct {
	sync.Mutex
	poller *poller
	users  int
}

// joinPoller returns nil if there are no descriptors left to open one.
func joinPoller() *poller {
	shared.Lock()
	defer shared.Unlock()
	if shared.poller == nil {
		shared.poller = openPoller()
	}
	if shared.poller != nil {
		shared.users++
	}
	return shared.poller
}

func (p *poller) leave(fd int32, c *Conn) {
	p.mu.Lock()
	if p.conns[fd] == c { // once closed, the descriptor may be another's
		delete(p.conns, fd)
	}
	p.mu.Unlock()

	shared.Lock()
	defer shared.Unlock()
	if shared.users--; shared.users == 0 {
		shared.poller = nil
		_ = p.file.Close()
	}
}

func openPoller() *poller {
	fd, err := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	if err != nil {
		return nil
	}
	_ = unix.SetNonblock(fd, true)
	p := &poller{fd: fd, file: os.NewFile(uintptr(fd), "epoll"), conns: map[int32]*Conn{}}
	raw, err := p.file.SyscallConn()
	// A file takes deadlines only if Go's poller has taken it.
	if err != nil || p.file.SetDeadline(time.Time{}) != nil {
		_ = p.file.Close()
		return nil
	}
	go func() { _ = raw.Read(p.dispatch) }()
	return p
}

// arm has c woken once, when fd has input or has ended.
func (p *poller) arm(fd int32, c *Conn) error {
	p.mu.Lock()
	op := unix.EPOLL_CTL_MOD
	if p.conns[fd] != c {
		op, p.conns[fd] = unix.EPOLL_CTL_ADD, c
	}
	p.mu.Unlock()
	return unix.EpollCtl(p.fd, op, int(fd), &unix.EpollEvent{Events: unix.EPOLLIN | unix.EPOLLONESHOT, Fd: fd})
}

// dispatch never reports that it has finished, so it is called for as long as
// the poller is open.
func (p *poller) dispatch(uintptr) (finished bool) {
	var events [128]unix.EpollEvent
	for {
		n, err := unix.EpollWait(p.fd, events[:], 0)
		for _, e := range events[:max(n, 0)] {
			p.mu.Lock()
			c := p.conns[e.Fd]
			p.mu.Unlock()
			if c != nil {
				c.wake()
			}
		}
		if n < len(events) && !errors.Is(err, unix.EINTR) {
			return false
		}
	}
}
