package stream

import (
	"cmp"
	"io"
	"net"
	"os"
	"sync"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// socket reaches under a TCP connection, to wait for input without a buffer
// and to write without waiting. Its callbacks are bound once and pass their
// results in fields, so that neither allocates.
type socket struct {
	tcp *net.TCPConn
	raw syscall.RawConn

	poller *poller // nil until the reader first parks
	fd     int32   // as the poller knows it

	onReadable func(fd uintptr) bool
	limit      *atomic.Int32 // of a read, as it stands when there is input
	in         *buffer
	readErr    error

	onWritable func(fd uintptr) bool
	out        []byte
	written    int
	writeErr   unix.Errno
}

func newSocket(rwc io.ReadWriteCloser) *socket {
	tcp, ok := rwc.(*net.TCPConn)
	if !ok {
		return nil
	}
	raw, err := tcp.SyscallConn()
	if err != nil {
		return nil
	}
	s := &socket{tcp: tcp, raw: raw}
	s.onReadable, s.onWritable = s.readOnce, s.writeOnce
	return s
}

func (s *socket) read(limit *atomic.Int32) (*buffer, error) {
	s.limit = limit
	if err := s.raw.Read(s.onReadable); err != nil {
		return nil, err
	}
	b := s.in
	s.in = nil
	return b, s.readErr
}

func (s *socket) readOnce(fd uintptr) bool {
	b := getBuffer(int(s.limit.Load()))
	n, errno := transfer(unix.SYS_RECVFROM, fd, b.data[:cap(b.data)], 0)
	switch {
	case n > 0:
		b.data, s.in = b.data[:n], b
		return true
	case errno == 0:
		s.readErr = io.EOF
	case errno != unix.EAGAIN:
		s.readErr = os.NewSyscallError("read", errno)
	}
	b.release()
	return s.readErr != nil
}

func (s *socket) setReadDeadline(t time.Time) { _ = s.tcp.SetReadDeadline(t) }

// watch reports whether the poller will wake c.
func (s *socket) watch(c *Conn) (ok bool) {
	if s.poller == nil {
		s.poller = joinPoller()
	}
	_ = s.raw.Control(func(fd uintptr) {
		s.fd = int32(fd)
		ok = s.poller != nil && s.poller.arm(s.fd, c) == nil
	})
	return ok
}

func (s *socket) unwatch(c *Conn) {
	if s != nil && s.poller != nil {
		s.poller.leave(s.fd, c)
	}
}

// tryWrite returns how much of p the kernel took.
func (s *socket) tryWrite(p []byte) (n int, failed bool) {
	s.out, s.written = p, 0
	err := s.raw.Write(s.onWritable)
	s.out = nil
	return s.written, err != nil || s.writeErr != 0 && s.writeErr != unix.EAGAIN
}

func (s *socket) writeOnce(fd uintptr) bool {
	s.written, s.writeErr = transfer(unix.SYS_SENDTO, fd, s.out, unix.MSG_NOSIGNAL)
	return true
}

// write waits until the kernel has taken all of p. It holds mu for each part and
// for telling took of it, so that the count always agrees with the kernel's.
func (s *socket) write(p []byte, mu *sync.Mutex, took func(n int)) (err error) {
	waitErr := s.raw.Write(func(fd uintptr) (done bool) {
		mu.Lock()
		defer mu.Unlock()
		for len(p) > 0 {
			n, errno := transfer(unix.SYS_SENDTO, fd, p, unix.MSG_NOSIGNAL)
			if errno == unix.EAGAIN {
				return false
			}
			if errno != 0 {
				err = errno
				break
			}
			took(n)
			p = p[n:]
		}
		return true
	})
	return cmp.Or(waitErr, err)
}

// transfer makes a call that cannot block. It does not tell the scheduler,
// which would wake another thread in case it did.
func transfer(call, fd uintptr, p []byte, flags uintptr) (int, unix.Errno) {
	for {
		n, _, errno := unix.RawSyscall6(call, fd, uintptr(unsafe.Pointer(unsafe.SliceData(p))), uintptr(len(p)), flags, 0, 0)
		switch errno {
		case 0:
			return int(n), 0
		case unix.EINTR:
		default:
			return 0, errno
		}
	}
}
