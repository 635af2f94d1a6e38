package stream

import (
	"errors"
	"io"
)

const smallSize = 512

// Next blocks until input arrives and returns it. The caller may change the
// bytes, which are valid until the next call. It returns bytes or an error,
// never both.
func (c *Conn) Next() ([]byte, error) {
	if c.lent != nil {
		buffers.Put(c.lent)
		c.lent = nil
	}
	if c.socket != nil {
		b, err := c.readSocket()
		if err != nil {
			c.ended.Store(errors.Is(err, io.EOF))
			return nil, err
		}
		c.lent = b
		return b.data[:b.n], nil
	}

	// Without a socket to poll, a buffer is held for the whole wait. Only a
	// connection that has just filled a small one gets a large one.
	if c.small == nil {
		c.small = make([]byte, smallSize)
	}
	p := c.small
	if c.busy {
		c.lent = getBuffer()
		p = c.lent.data[:]
	}
	for {
		n, err := c.rwc.Read(p)
		if n > 0 { // the next read repeats any error
			c.busy = n >= smallSize
			return p[:n], nil
		}
		if err != nil {
			return nil, err
		}
	}
}
