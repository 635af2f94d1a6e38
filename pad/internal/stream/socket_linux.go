package stream

import (
	"io"
	"net"
	"os"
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

	poller *poller // nil until the reader first dozes
	fd     int32   // as the poller knows it

	onReadable func(fd uintptr) bool
	in         *buffer
	readErr    error

	onWritable func(fd uintptr) bool
	out        []byte
	written    int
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

func (s *socket) read() (*buffer, error) {
	if err := s.raw.Read(s.onReadable); err != nil {
		return nil, err
	}
	b := s.in
	s.in = nil
	return b, s.readErr
}

func (s *socket) readOnce(fd uintptr) bool {
	b := getBuffer()
	n, errno := transfer(unix.SYS_RECVFROM, fd, b.data[:], 0)
	switch {
	case n > 0:
		b.n, s.in = n, b
		return true
	case errno == 0:
		s.readErr = io.EOF
	case errno != unix.EAGAIN:
		s.readErr = os.NewSyscallError("read", errno)
	}
	buffers.Put(b)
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

// tryWrite returns how much of p the kernel took. An error is left for the
// blocking write that follows to meet again.
func (s *socket) tryWrite(p []byte) int {
	s.out, s.written = p, 0
	_ = s.raw.Write(s.onWritable)
	s.out = nil
	return s.written
}

func (s *socket) writeOnce(fd uintptr) bool {
	s.written, _ = transfer(unix.SYS_SENDTO, fd, s.out, unix.MSG_NOSIGNAL)
	return true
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

// unsent returns the bytes that the peer's kernel has not acknowledged, or
// zero where that is unknown.
func unsent(rwc io.ReadWriteCloser) (n int) {
	if s := newSocket(rwc); s != nil {
		_ = s.raw.Control(func(fd uintptr) { n, _ = unix.IoctlGetInt(int(fd), unix.SIOCOUTQ) })
	}
	return n
}
