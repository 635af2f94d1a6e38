//go:build !linux

package stream

import (
	"errors"
	"io"
	"time"
)

// socket is Linux's fast path. Elsewhere every connection takes the portable one.
type socket struct{}

func newSocket(io.ReadWriteCloser) *socket { return nil }

func (*socket) read() (*buffer, error)    { return nil, errors.ErrUnsupported }
func (*socket) tryWrite([]byte) int       { return 0 }
func (*socket) setReadDeadline(time.Time) {}
func (*socket) watch(*Conn) bool          { return false }
func (*socket) unwatch(*Conn)             {}

func unsent(io.ReadWriteCloser) int { return 0 }
