//go:build unix

package listen

import (
	"errors"
	"net"
	"syscall"
)

// endsBeforeInput waits for input, and reports whether the peer closed or reset
// the connection instead. It takes no input, so the connection needs no wrapper.
func endsBeforeInput(conn net.Conn) (ended bool) {
	tcp, ok := conn.(*net.TCPConn)
	if !ok {
		return false
	}
	if raw, err := tcp.SyscallConn(); err == nil {
		_ = raw.Read(func(fd uintptr) (done bool) {
			n, _, err := syscall.Recvfrom(int(fd), make([]byte, 1), syscall.MSG_PEEK)
			ended = err == nil && n == 0 || errors.Is(err, syscall.ECONNRESET)
			return !errors.Is(err, syscall.EAGAIN)
		})
	}
	return ended
}
